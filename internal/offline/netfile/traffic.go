package netfile

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/formats"
	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
)

// offeredTraffic is a network with its traffic matrix.
type offeredTraffic struct {
	nodes   directory
	demands []network.Demand
}

func (offeredTraffic) noun() string { return "load" }

func (o offeredTraffic) largest() (graph *network.Graph, load float64) {
	for _, demand := range o.demands {
		load = max(load, demand.Load)
	}
	return o.nodes.graph, load
}

type trafficReader struct {
	directory
	file    *formats.File
	demands []network.Demand
	indexOf map[network.Demand]int // by pair and class
}

func readTraffic(f *formats.File, nodes directory) (offeredTraffic, error) {
	reader := &trafficReader{directory: nodes, file: f, indexOf: map[network.Demand]int{}}
	if err := f.Traffic(nodes.names(), reader.add); err != nil {
		return offeredTraffic{}, err
	}
	if len(reader.demands) == 0 {
		return offeredTraffic{}, f.Errorf(0, "no pair of nodes has a load above 0")
	}
	return offeredTraffic{nodes, reader.demands}, nil
}

func (tr *trafficReader) add(r *formats.Record) error {
	tr.nameOf = r.NameOf
	src, dst, err := tr.ends(tr.file, r)
	if err != nil {
		return err
	}
	class, err := formats.ParseWhole(cmp.Or(r.Cells[formats.FieldClass], "0"), math.MaxUint8-1)
	if err != nil {
		return fmt.Errorf("class %w", err)
	}
	demand := network.Demand{Src: src, Dst: dst, Class: network.Class(class)}
	load, err := tr.file.Load(r)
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
		tr.file.Warnf(r.Line, "the demand from %s to %s is given more than once; such loads are added up", syntax.Quote(r.Cells[formats.FieldSrc]), syntax.Quote(r.Cells[formats.FieldDst]))
	case len(tr.demands) == MaxFlows:
		return fmt.Errorf("more than the limit of %d demands", MaxFlows)
	default:
		tr.indexOf[demand] = len(tr.demands)
		demand.Load = load
		tr.demands = append(tr.demands, demand)
	}
	return nil
}

func warnLoop(f *formats.File, r *formats.Record) {
	f.Warnf(r.Line, "traffic from a node to itself crosses no link, and is left out")
}
