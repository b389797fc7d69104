// Package genetic is the genetic algorithm of López, Labonne, Poletti and Belabed,
// "Priority Flow Admission and Routing in SDN".
package genetic

import (
	"cmp"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pathfind"
)

// The parameters of the paper's section IV.
const (
	populationSize    = 100
	firstMutationRate = 0.1
	// seedingRate is the chance that a flow has a path in a random first individual.
	seedingRate = 0.0001
)

// individual gives each flow at most one path, as the paper's operators ensure
// for its bit string. Gene i belongs to the flow of the i-th highest priority;
// it is 0 if that flow is out, or else the number of its path.
type individual struct {
	genes   []uint8
	fitness float64
}

// evolution is the genetic algorithm of the paper.
type evolution struct {
	*model.Instance
	num.Random
	meter  *budget.Meter
	routes [][]model.Choice // by gene
	room   []network.Bandwidth
	// fittest is the individual whose flows that fit are worth most.
	fittest []uint8
	most    float64
}

// Evolve breeds plans from a seed, and returns the best that it meets, or nil if there is no time.
func Evolve(seed *model.Packing, s budget.Span, source num.Random) *model.Packing {
	if s.Ended() {
		return nil
	}
	e := &evolution{Instance: seed.Instance, Random: source, meter: s.Meter, room: make([]network.Bandwidth, len(seed.Room)), most: -1}
	first, ceiling := e.encode(seed)
	if first == nil {
		return nil
	}
	population := []individual{e.evaluate(first)}
	for len(population) < populationSize && !s.Ended() {
		population = append(population, e.evaluate(e.sparseGenes()))
	}
	for !s.Ended() && e.most < ceiling {
		population = e.generation(population, s)
	}
	plan := model.NewPacking(e.Instance)
	for i, gene := range e.fittest {
		plan.Admit(e.ByPriority[i], e.routes[i][gene].Path)
	}
	return plan
}

// encode lists each flow's paths, and returns the seed's genes and the value of
// admitting every flow that has a path. It returns nil if the budget runs out.
func (e *evolution) encode(seed *model.Packing) (genes []uint8, ceiling float64) {
	short := pathfind.ShortRoutes(e.Instance, e.meter, nil)
	if short == nil {
		return nil, 0
	}
	w := e.RankingValues()
	genes, e.routes = make([]uint8, len(e.Flows)), make([][]model.Choice, len(e.Flows))
	for i, f := range e.ByPriority {
		routes, most := append(make([]model.Choice, 0, len(short[f])+3), model.Choice{}), 0.0
		for _, path := range append(short[f], e.Current[f], seed.Paths[f]) {
			if !slices.ContainsFunc(routes, func(c model.Choice) bool { return model.SamePath(c.Path, path) }) {
				gain := w.Value[f] + w.StayBonus*float64(num.OneIf(e.IsCurrent(f, path)))
				routes, most = append(routes, model.Choice{Path: path, Gain: gain}), max(most, gain)
			}
		}
		genes[i] = uint8(slices.IndexFunc(routes, func(c model.Choice) bool { return model.SamePath(c.Path, seed.Paths[f]) }))
		e.routes[i], ceiling = routes, ceiling+most
		if e.meter.Spend(50 * len(routes)); e.meter.Over() {
			return nil, 0
		}
	}
	return genes, ceiling
}

func (e *evolution) sparseGenes() []uint8 {
	genes := make([]uint8, len(e.routes))
	for i := range genes {
		if e.Unit() < seedingRate {
			genes[i] = uint8(e.Below(len(e.routes[i])))
		}
	}
	return genes
}

// evaluate rewards each flow that fits beside those before it, and penalises
// each that does not by as much.
func (e *evolution) evaluate(genes []uint8) individual {
	copy(e.room, e.Capacity)
	var reward, penalty float64
	for i, gene := range genes {
		if gene == 0 {
			continue
		}
		route, need := &e.routes[i][gene], e.Flows[e.ByPriority[i]].Bandwidth
		if !model.Fits(e.room, route.Path, need) {
			penalty += route.Gain
			continue
		}
		reward += route.Gain
		for _, link := range route.Path {
			e.room[link] -= need
		}
	}
	if reward > e.most {
		e.fittest, e.most = genes, reward
	}
	e.meter.Spend(100 + 10*len(genes))
	return individual{genes, reward - penalty}
}

// mutationRate rises with the time used, and crossover takes the rest.
func mutationRate(progress float64) float64 {
	return firstMutationRate + (1-2*firstMutationRate)*min(progress, 1)
}

// generation keeps the fittest individuals and replaces the others by children.
func (e *evolution) generation(population []individual, s budget.Span) []individual {
	slices.SortStableFunc(population, func(a, b individual) int { return cmp.Compare(b.fitness, a.fitness) })
	mutation := mutationRate(s.Progress())
	children := int(populationSize * (1 - mutation))
	mutants := max(int(float64(children)*mutation), 1)
	next := slices.Clone(population[:populationSize-children])
	for child := 0; child < children && !s.Ended(); child++ {
		genes := e.crossover(e.parent(population), e.parent(population))
		if child < mutants {
			e.mutate(genes)
		}
		// A child goes before its equals, so that the search drifts across plateaus.
		next = slices.Insert(next, 0, e.evaluate(genes))
	}
	return next
}

// parent is the fitter of two individuals of a sorted population.
func (e *evolution) parent(population []individual) []uint8 {
	return population[min(e.Below(len(population)), e.Below(len(population)))].genes
}

func (e *evolution) crossover(mother, father []uint8) []uint8 {
	cut := e.Below(len(mother) + 1)
	return slices.Concat(mother[:cut], father[cut:])
}

// mutate gives a flow any of its choices, and goes on to another half the time.
// The paper gives it a path once in 10,000 times, which would only ever drop flows.
func (e *evolution) mutate(genes []uint8) {
	for again := true; again; again = e.Below(2) == 0 {
		i := e.Below(len(genes))
		genes[i] = uint8(e.Below(len(e.routes[i])))
	}
}
