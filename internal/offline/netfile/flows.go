package netfile

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

type flowReader struct {
	directory
	instance  *Instance
	firstLine map[string]int // by id
}

func (f *file) instance() (*Instance, error) {
	if !f.isDocument() {
		return nil, f.errorf(0, "this is %s, but an instance is JSON or YAML with links and flows; give a network and its flows as --network FILE --flows FILE", f.format)
	}
	nodes, err := f.network(keepLoopsDown)
	if err != nil {
		return nil, err
	}
	return f.flows(nodes)
}

func (f *file) flows(nodes directory) (*Instance, error) {
	reader := flowReader{nodes, &Instance{Problem: pfar.Problem{Graph: nodes.graph}}, map[string]int{}}
	var err error
	switch {
	case f.isDocument():
		err = f.documentRecords(flowSchema, reader.add)
	case f.format == formatCSV:
		err = f.tableFlows(reader.add)
	default:
		err = f.errorf(0, "this is %s, which holds a network; flows come as CSV, JSON or YAML", f.format)
	}
	if err != nil {
		return nil, err
	}
	reader.instance.nameTheRest(reader.firstLine)
	f.warnUnits(reader.instance)
	return reader.instance, nil
}

// warnUnits catches links in bit/s with flows in Mbit/s, and the reverse.
func (f *file) warnUnits(in *Instance) {
	var link, flow network.Bandwidth
	for id := range network.LinkID(in.Graph.NumLinks()) {
		link = max(link, in.Graph.Link(id).Capacity)
	}
	for i := range in.Flows {
		flow = max(flow, in.Flows[i].Bandwidth)
	}
	if small, large := min(link, flow), max(link, flow); small > 0 && small <= 10*network.Kbps && large >= 1000*small && large >= network.Mbps {
		f.warnf(0, "the largest flow is %s and the largest link %s; a number without a unit counts as bit/s beside one with a unit", flow, link)
	}
}

func (fr *flowReader) add(r *record) (err error) {
	if len(fr.instance.Flows) == MaxFlows {
		return fmt.Errorf("more than the limit of %d flows", MaxFlows)
	}
	id := r.cells[fieldID]
	if err := checkLength(id); err != nil {
		return err
	}
	if line, repeated := fr.firstLine[id]; repeated && id != "" {
		return fmt.Errorf("duplicate id, first used on line %d", line)
	}
	fr.firstLine[id] = r.line

	var flow pfar.Flow
	if flow.Src, flow.Dst, err = fr.ends(r); err != nil {
		return err
	}
	if flow.Src == flow.Dst {
		return fmt.Errorf("src and dst are both %s", quote(r.cells[fieldSrc]))
	}
	if flow.Bandwidth, err = parseRate(r.cells[fieldAmount], r.unit); err != nil {
		return fmt.Errorf("bandwidth %w", err)
	}
	if flow.Bandwidth == 0 {
		return errors.New("bandwidth must be above 0")
	}
	if flow.Priority, err = parseWhole(r.cells[fieldPriority], pfar.MaxPriority); err != nil {
		return fmt.Errorf("priority %w", err)
	}
	if flow.Path, err = fr.runningPath(r, flow); err != nil {
		return err
	}
	fr.instance.Flows, fr.instance.IDs = append(fr.instance.Flows, flow), append(fr.instance.IDs, id)
	return nil
}

// nameTheRest names each flow without an id by its place: "f1" for the first.
func (in *Instance) nameTheRest(taken map[string]int) {
	for i, id := range in.IDs {
		if id != "" {
			continue
		}
		for id = "f" + strconv.Itoa(i+1); taken[id] > 0; {
			id += "+"
		}
		in.IDs[i] = id
	}
}
