package netfile

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sluice-sdn/sluice/network"
)

// offeredTraffic is a network with its traffic matrix.
type offeredTraffic struct {
	graph   *network.Graph
	demands []network.Demand
}

func (offeredTraffic) noun() string { return "load" }

func (o offeredTraffic) largest() (graph *network.Graph, load float64) {
	for _, demand := range o.demands {
		load = max(load, demand.Load)
	}
	return o.graph, load
}

type trafficReader struct {
	directory
	file    *file
	demands []network.Demand
	indexOf map[network.Demand]int // by pair and class
}

func readTraffic(f *file, nodes directory) (offeredTraffic, error) {
	reader := &trafficReader{directory: nodes, file: f, indexOf: map[network.Demand]int{}}
	if err := f.traffic(nodes.names(), reader.add); err != nil {
		return offeredTraffic{}, err
	}
	if len(reader.demands) == 0 {
		return offeredTraffic{}, f.errorf(0, "no pair of nodes has a load above 0")
	}
	return offeredTraffic{nodes.graph, reader.demands}, nil
}

func (tr *trafficReader) add(r *record) error {
	src, dst, err := tr.ends(r)
	if err != nil {
		return err
	}
	class, err := parseWhole(cmp.Or(r.cells[fieldClass], "0"), math.MaxUint8-1)
	if err != nil {
		return fmt.Errorf("class %w", err)
	}
	demand := network.Demand{Src: src, Dst: dst, Class: network.Class(class)}
	load, err := tr.file.load(r)
	index, repeated := tr.indexOf[demand]
	switch {
	case err != nil:
		return fmt.Errorf("load %w", err)
	case load == 0:
	case src == dst:
		warnLoop(tr.file, r)
	case repeated && tr.demands[index].Load+load > float64(network.MaxBandwidth):
		return fmt.Errorf("the loads of this pair add up to more than the limit of %s", network.MaxBandwidth)
	case repeated:
		tr.demands[index].Load += load
		tr.file.warnf(r.line, "the demand from %s to %s is given more than once; such loads are added up", quote(r.cells[fieldSrc]), quote(r.cells[fieldDst]))
	case len(tr.demands) == MaxFlows:
		return fmt.Errorf("more than the limit of %d demands", MaxFlows)
	default:
		tr.indexOf[demand] = len(tr.demands)
		demand.Load = load
		tr.demands = append(tr.demands, demand)
	}
	return nil
}

func warnLoop(f *file, r *record) {
	f.warnf(r.line, "traffic from a node to itself crosses no link, and is left out")
}
