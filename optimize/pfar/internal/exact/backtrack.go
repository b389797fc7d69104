package exact

import (
	"cmp"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
)

// backtracker is branch and bound on a program without linear programming. Its
// bounds are weaker than lp_solve's, but a node costs a hundredth as much, and
// it is exact however far apart the priorities are.
type backtracker struct {
	*Program
	span budget.Span
	// depth is the number of criteria that count.
	depth    int
	criteria []criterion
	// values holds, by criterion, the score of each column.
	values [][]float64
	// sums and records are, by criterion, the scores of the plan in hand and of the best.
	sums, records []float64
	// prices are in units of the first criterion; payments is what each column pays at them.
	prices, payments []float64
	// demand is, by link, what the undecided flows could still put on it.
	demand []float64
	seen   []int32
	stamp  int32
	priced []network.LinkID

	plan, best *model.Packing
}

// ByBacktracking is the prover that goes through the program's plans, first for merit and then for the ties.
func ByBacktracking(p *Program, best *model.Packing, s budget.Span) (*model.Packing, Proof) {
	criteria, merits := criteriaOf(best.Instance)
	e := &backtracker{
		Program: p, span: s, criteria: criteria, plan: p.fixed.Clone(),
		sums: make([]float64, len(criteria)), records: make([]float64, len(criteria)),
		prices: make([]float64, len(best.Room)), demand: make([]float64, len(best.Room)), seen: make([]int32, len(best.Room)),
	}
	for _, score := range criteria {
		values, _ := p.values(score)
		if e.values = append(e.values, values); s.Ended() {
			return best, Unproven
		}
		s.Spend(10 * (len(values) + len(best.Paths)))
	}
	e.adopt(best)
	stride := best.LeastGain()
	for link, price := range p.prices {
		if price > 0 {
			e.prices[link], e.priced = price/stride, append(e.priced, network.LinkID(link))
		}
	}
	all := make([]int32, len(p.columns))
	for i, c := range p.columns {
		all[i], e.payments = int32(i), append(e.payments, float64(p.need(i))*model.PriceOf(c.path, e.prices))
	}
	slices.SortStableFunc(all, func(a, b int32) int {
		return cmp.Or(cmp.Compare(p.need(int(b)), p.need(int(a))), cmp.Compare(p.columns[a].flow, p.columns[b].flow), cmp.Compare(e.profit(b), e.profit(a)))
	})
	reached := Unproven
	for _, e.depth = range []int{merits, len(criteria)} {
		if !e.branch(all, make([]int32, 0, 4*len(all))) {
			break
		}
		reached++
	}
	return e.best, reached
}

func (e *backtracker) adopt(best *model.Packing) {
	e.best = best
	for i, score := range e.criteria {
		e.records[i] = e.scoreOf(best, score)
	}
}

func (e *backtracker) profit(column int32) float64 { return e.values[0][column] - e.payments[column] }

// branch decides the flows of the given columns, the largest first. It reports false if time runs out.
func (e *backtracker) branch(columns, spare []int32) bool {
	if e.span.Spend(60 + 25*len(columns)); e.span.Ended() {
		return false
	}
	open := spare
	for _, i := range columns {
		if c := &e.columns[i]; model.Fits(e.plan.Room, c.path, e.Flows[c.flow].Bandwidth) {
			open = append(open, i)
		}
	}
	if !e.promising(open) {
		return true
	}
	if len(open) == 0 {
		if e.span.Spend(30 * len(e.plan.Paths)); e.plan.Beats(e.best) {
			e.adopt(e.plan.Clone())
		}
		return true
	}
	own := 1
	for own < len(open) && e.columns[open[own]].flow == e.columns[open[0]].flow {
		own++
	}
	for _, i := range open[:own] {
		e.plan.Admit(e.columns[i].flow, e.columns[i].path)
		e.score(i, 1)
		finished := e.branch(open[own:], open[len(open):])
		e.score(i, -1)
		if e.plan.Drop(e.columns[i].flow); !finished {
			return false
		}
	}
	return e.branch(open[own:], open[len(open):])
}

func (e *backtracker) score(column int32, sign float64) {
	for i, values := range e.values {
		e.sums[i] += sign * values[column]
	}
}

// promising reports whether the open columns might make the plan in hand beat the best.
func (e *backtracker) promising(open []int32) bool {
	for i := range e.depth {
		most := e.sums[i] + e.ceiling(open, func(column int32) float64 { return e.values[i][column] })
		if i == 0 && len(e.priced) > 0 && most > e.records[0]-0.5 {
			most = min(most, e.sums[0]+e.ceiling(open, e.profit)+e.valueOfRoom(open))
		}
		if lead := most*(1+1e-12) - e.records[i]; lead > 0.99 || lead < -0.01 {
			return lead > 0
		}
	}
	return false
}

// ceiling adds up the best column of each flow.
func (e *backtracker) ceiling(open []int32, value func(column int32) float64) float64 {
	sum, most, flow := 0.0, 0.0, int32(-1)
	for _, i := range open {
		if e.columns[i].flow != flow {
			sum, most, flow = sum+most, 0, e.columns[i].flow
		}
		if v := value(i); v > most {
			most = v
		}
	}
	return sum + most
}

// valueOfRoom prices the room that the open columns could still use.
func (e *backtracker) valueOfRoom(open []int32) float64 {
	flow := int32(-1)
	for _, i := range open {
		c := &e.columns[i]
		if c.flow != flow {
			flow = c.flow
			e.stamp++
		}
		for _, link := range c.path {
			if e.seen[link] != e.stamp {
				e.seen[link] = e.stamp
				e.demand[link] += float64(e.Flows[flow].Bandwidth)
			}
		}
	}
	sum := 0.0
	for _, link := range e.priced {
		sum += e.prices[link] * min(e.demand[link], float64(e.plan.Room[link]))
		e.demand[link] = 0
	}
	return sum
}
