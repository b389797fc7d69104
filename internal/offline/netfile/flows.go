package netfile

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/formats"
	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// defaultPriority is that of a flow which states none.
const defaultPriority = "1"

type flowReader struct {
	directory
	file      *formats.File
	instance  *Instance
	firstLine map[string]int // by id

	linksWithoutDelay int
}

func readFlows(f *formats.File, nodes directory) (*Instance, error) {
	reader := flowReader{directory: nodes, file: f, instance: &Instance{Problem: pfar.Problem{Graph: nodes.graph}}, firstLine: map[string]int{}}
	for id := range network.LinkID(nodes.graph.NumLinks()) {
		if link := nodes.graph.Link(id); link.Delay == 0 && !link.Down {
			reader.linksWithoutDelay++
		}
	}
	if err := f.Flows(nodes.names(), reader.add); err != nil {
		return nil, err
	}
	reader.instance.nameTheRest(reader.firstLine)
	return reader.instance, nil
}

func (*Instance) noun() string { return "flow" }

func (in *Instance) largest() (graph *network.Graph, bandwidth float64) {
	for i := range in.Flows {
		bandwidth = max(bandwidth, float64(in.Flows[i].Bandwidth))
	}
	return in.Graph, bandwidth
}

func (fr *flowReader) add(r *formats.Record) (err error) {
	fr.nameOf = r.NameOf
	var flow pfar.Flow
	if flow.Src, flow.Dst, err = fr.ends(fr.file, r); err != nil {
		return err
	}
	if flow.Bandwidth, err = fr.file.Rate(r); err != nil {
		return fmt.Errorf("bandwidth %w", err)
	}
	switch {
	case r.IsTraffic && flow.Bandwidth == 0:
		if fr.file.IsBelowOneBit(r) {
			fr.file.Warnf(r.Line, "the demand from %s to %s is below 1 bit/s, so it and its like are left out",
				syntax.Quote(r.Cells[formats.FieldSrc]), syntax.Quote(r.Cells[formats.FieldDst]))
		}
		return nil
	case r.IsTraffic && flow.Src == flow.Dst:
		warnLoop(fr.file, r)
		return nil
	case flow.Src == flow.Dst && r.Cells[formats.FieldSrc] != r.Cells[formats.FieldDst]:
		return fmt.Errorf("src %s and dst %s both stand for the node %s",
			syntax.Quote(r.Cells[formats.FieldSrc]), syntax.Quote(r.Cells[formats.FieldDst]), syntax.Quote(fr.graph.Name(flow.Src)))
	case flow.Src == flow.Dst:
		return fmt.Errorf("src and dst are both %s", syntax.Quote(fr.graph.Name(flow.Src)))
	case flow.Bandwidth == 0:
		return errors.New("bandwidth must be above 0")
	case r.Cells[formats.FieldPriority] == "":
		fr.file.Warnf(r.Line, "flows without a priority get priority %s", defaultPriority)
	}
	if flow.Priority, err = formats.ParseWhole(cmp.Or(r.Cells[formats.FieldPriority], defaultPriority), pfar.MaxPriority); err != nil {
		return fmt.Errorf("priority %w", err)
	}
	if flow.Path, err = fr.runningPath(r, flow); err != nil {
		return err
	}
	if flow.Constraints, err = fr.constraints(r, flow); err != nil {
		return err
	}
	return fr.keep(flow, r.Cells[formats.FieldID], r.Line)
}

func (fr *flowReader) keep(flow pfar.Flow, id string, line int) error {
	if len(fr.instance.Flows) == MaxFlows {
		return fmt.Errorf("more than the limit of %d flows", MaxFlows)
	}
	if err := formats.CheckLength(id); err != nil {
		return err
	}
	if first, repeated := fr.firstLine[id]; repeated && id != "" {
		return fmt.Errorf("duplicate id, first used on line %d", first)
	}
	fr.firstLine[id] = line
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
