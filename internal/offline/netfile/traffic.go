package netfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sluice-sdn/sluice/network"
)

type demandReader struct {
	directory
	demands   []network.Demand
	firstLine map[network.Demand]int // by pair and class
	loopLine  int                    // of the first traffic from a node to itself
}

func (f *file) traffic(nodes directory) ([]network.Demand, error) {
	reader := &demandReader{directory: nodes, firstLine: map[network.Demand]int{}}
	var err error
	switch {
	case f.isDocument():
		err = f.documentRecords(demandSchema, reader.add)
	case f.format == formatCSV:
		err = f.tableTraffic(reader)
	default:
		err = f.errorf(0, "this is %s, which holds a network; traffic comes as CSV, JSON or YAML", f.format)
	}
	if err != nil {
		return nil, err
	}
	if reader.loopLine > 0 {
		f.warnf(reader.loopLine, "traffic from a node to itself crosses no link, and is left out")
	}
	if len(reader.demands) == 0 {
		return nil, f.errorf(0, "no pair of nodes has a load above 0")
	}
	return reader.demands, nil
}

func (dr *demandReader) add(r *record) error {
	src, dst, err := dr.ends(r)
	if err != nil {
		return err
	}
	class, err := parseWhole(cmp.Or(r.cells[fieldClass], "0"), math.MaxUint8-1)
	if err != nil {
		return fmt.Errorf("class %w", err)
	}
	demand := network.Demand{Src: src, Dst: dst, Class: network.Class(class)}
	if line, repeated := dr.firstLine[demand]; repeated {
		return fmt.Errorf("duplicate demand from %s to %s, first given on line %d", quote(r.cells[fieldSrc]), quote(r.cells[fieldDst]), line)
	}
	load, err := parseLoad(r.cells[fieldAmount], r.unit)
	switch {
	case err != nil:
		return fmt.Errorf("load %w", err)
	case load == 0:
	case src == dst:
		dr.loopLine = cmp.Or(dr.loopLine, r.line)
	case len(dr.demands) == MaxFlows:
		return fmt.Errorf("more than the limit of %d demands", MaxFlows)
	default:
		dr.firstLine[demand] = r.line
		demand.Load = load
		dr.demands = append(dr.demands, demand)
	}
	return nil
}

func (f *file) tableTraffic(reader *demandReader) error {
	t, err := f.parseTable(demandSchema)
	if err != nil {
		return err
	}
	if !t.isMatrix() {
		return t.records(reader.add)
	}
	m, err := t.matrix()
	if err != nil {
		return err
	}
	if !m.labelled {
		if err := f.nameByNetwork(m, reader.directory); err != nil {
			return err
		}
	}
	return m.records(reader.add)
}

// nameByNetwork fits a matrix without labels to a network: by the names 1 to n
// where it has them, and else by the order of its nodes.
func (f *file) nameByNetwork(m *matrix, d directory) error {
	size := d.graph.NumNodes()
	if len(m.rows) != size {
		return f.errorf(0, "the matrix has %d rows and no labels, but the network has %d nodes", len(m.rows), size)
	}
	lacks := func(name string) bool { node, known := d.nodes[name]; return !known || d.graph.Name(node) != name }
	if !slices.ContainsFunc(m.columnNames, lacks) {
		return nil
	}
	names := make([]string, size)
	for i := range names {
		names[i] = strconv.Itoa(i)
	}
	if slices.ContainsFunc(names, lacks) {
		for i := range names {
			names[i] = d.graph.Name(network.NodeID(i))
		}
	}
	m.rowNames, m.columnNames = names, names
	f.warnf(0, "the matrix has no labels, so its rows are taken as the network's nodes from %s to %s", quote(names[0]), quote(names[size-1]))
	return nil
}
