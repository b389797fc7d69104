package sim

import (
	"context"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

const (
	// The search for prices ends after fluidRounds, or when it has looked at fluidWork links.
	fluidRounds = 400
	fluidWork   = 20_000_000
	// stiffness is how far a link's price rises for an overload of its whole capacity.
	stiffness = 2
)

// fluidBound is the least part of the offered bandwidth that any router must
// refuse: what would be lost if traffic were a steady fluid that can split over all paths.
//
// For any prices on the links, no more can be carried than the capacities cost,
// plus what each demand has left of 1 after paying for its cheapest path. So the
// result is a bound however early the search for the best prices ends.
func fluidBound(ctx context.Context, ledger *network.Ledger, demands []network.Demand) float64 {
	offered, carried := 0.0, 0.0
	for class := range network.Class(ledger.NumClasses()) {
		f := newFluid(ledger, class, demands)
		offered, carried = offered+f.offered, carried+f.mostCarried(ctx)
	}
	if carried >= offered {
		return 0
	}
	return 1 - carried/offered
}

// fluid finds the prices of one class by the method of multipliers.
type fluid struct {
	graph   *network.Graph
	search  network.Search
	streams []stream // sorted by source
	offered float64
	// By link:
	capacity, load, price []float64
}

// stream is a demand, split over paths. The first has no links, and takes what is lost.
type stream struct {
	network.Demand
	paths []network.Path
	loads []float64
}

func newFluid(ledger *network.Ledger, class network.Class, demands []network.Demand) *fluid {
	links := ledger.Graph().NumLinks()
	f := &fluid{graph: ledger.Graph(), capacity: make([]float64, links), load: make([]float64, links), price: make([]float64, links)}
	for id := range f.capacity {
		f.capacity[id] = float64(ledger.Limit(network.LinkID(id), class))
	}
	for _, demand := range demands {
		if demand.Class == class && demand.Load > 0 {
			f.streams = append(f.streams, stream{demand, []network.Path{nil}, []float64{demand.Load}})
			f.offered += demand.Load
		}
	}
	slices.SortStableFunc(f.streams, func(a, b stream) int { return int(a.Src - b.Src) })
	return f
}

func (f *fluid) mostCarried(ctx context.Context) float64 {
	most := f.offered
	for round, work := 0, 0; round < fluidRounds && work < fluidWork && ctx.Err() == nil; round++ {
		bound := 0.0
		for id := range f.price {
			f.price[id] = f.toll(network.LinkID(id))
			bound += f.price[id] * f.capacity[id]
		}
		for i := 0; i < len(f.streams) && ctx.Err() == nil; i++ {
			s := &f.streams[i]
			if i == 0 || s.Src != f.streams[i-1].Src {
				f.search.Tree(f.graph, s.Src, func(id network.LinkID) float64 { return f.price[id] })
				work += len(f.price)
			}
			bound += s.Load * max(0, 1-f.search.CostTo(s.Dst))
			path, found := f.search.PathTo(f.graph, s.Dst)
			if found && !slices.ContainsFunc(s.paths, func(known network.Path) bool { return slices.Equal(known, path) }) {
				s.paths, s.loads = append(s.paths, path), append(s.loads, 0)
			}
			f.level(s)
			work += 4 * len(path) * len(s.paths)
		}
		if ctx.Err() == nil {
			most = min(most, bound)
		}
	}
	return most
}

// toll is a link's price, raised by its overload or lowered by its room.
func (f *fluid) toll(id network.LinkID) float64 {
	if f.capacity[id] == 0 {
		return 1
	}
	return max(0, f.price[id]+stiffness*(f.load[id]/f.capacity[id]-1))
}

// cost returns what a unit pays on a path, and a bound on how fast that grows with the load.
func (f *fluid) cost(path network.Path) (cost, slope float64) {
	if path == nil {
		return 1, 0
	}
	for _, id := range path {
		cost, slope = cost+f.toll(id), slope+stiffness/max(1, f.capacity[id])
	}
	return cost, slope
}

// level shifts a stream's load towards its cheapest path, by one Newton step from each other path.
func (f *fluid) level(s *stream) {
	best, least := 0, 1.0
	for i, path := range s.paths {
		cost, _ := f.cost(path)
		if cost < least {
			best, least = i, cost
		}
	}
	for i, path := range s.paths {
		if s.loads[i] == 0 || i == best {
			continue
		}
		from, fromSlope := f.cost(path)
		to, toSlope := f.cost(s.paths[best])
		shift := min(s.loads[i], max(0, from-to)/(fromSlope+toSlope))
		f.add(s, i, -shift)
		f.add(s, best, shift)
	}
}

func (f *fluid) add(s *stream, path int, load float64) {
	s.loads[path] += load
	for _, id := range s.paths[path] {
		f.load[id] += load
	}
}
