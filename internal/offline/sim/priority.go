package sim

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/internal/offline/mix"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
	"github.com/sluice-sdn/sluice/routing"
)

// Admission describes full priority admission, as the controller runs it.
type Admission struct {
	Mix []mix.Priority
	// Strict forbids giving up a flow for any number of lower priority.
	Strict bool
	// Steps is the solver's work on each decision that is left to it; see pfar.Options. Default 1.
	Steps int
}

// PriorityResult is the part of a Result that one priority saw.
type PriorityResult struct {
	Priority int64   `json:"priority"`
	Blocking float64 `json:"blocking"`
	CI95     float64 `json:"ci95"`
	// Preemption and Moves count how often a flow lost or changed its path, for each flow admitted.
	Preemption float64 `json:"preemption"`
	Moves      float64 `json:"moves"`
}

type priorityTally struct {
	tally
	preempted, moved int
}

func summarizePriorities(entries []mix.Priority, runs []outcome) []PriorityResult {
	var results []PriorityResult
	for i, entry := range entries {
		perFlow := func(count func(priorityTally) int) float64 {
			return stat.Mean(each(runs, func(o outcome) float64 {
				return float64(count(o.priorities[i])) / float64(max(1, o.priorities[i].admitted))
			}), nil)
		}
		result := PriorityResult{
			Priority:   entry.Priority,
			Preemption: perFlow(func(t priorityTally) int { return t.preempted }),
			Moves:      perFlow(func(t priorityTally) int { return t.moved }),
		}
		result.Blocking, result.CI95 = interval(each(runs, func(o outcome) float64 { return 1 - o.priorities[i].admissibility() }))
		results = append(results, result)
	}
	return results
}

// passInterval is the controller's default time between background passes.
const passInterval = 10 * time.Second

// priorityGate drives the controller's admission core. A preempted flow waits for
// room, and its holding time runs on meanwhile.
type priorityGate struct {
	core      *admission.Core
	graph     *network.Graph
	solve     func(*admission.Snapshot) error
	mix       []mix.Priority
	chooser   aliasTable
	random    *rand.Rand
	tallies   []priorityTally // by index into mix
	lastID    uint64
	measuring bool
	nextPass  time.Duration
}

func newPriorityGate(ctx context.Context, a Admission, ledger *network.Ledger, router routing.Router, o routing.Options) *priorityGate {
	weights := make([]float64, len(a.Mix))
	for i, entry := range a.Mix {
		weights[i] = entry.Weight
	}
	return &priorityGate{
		core:  admission.New(ledger, admission.Options{Router: router, Strict: a.Strict, MaxHops: o.MaxHops, Incremental: true}),
		graph: ledger.Graph(),
		solve: func(snapshot *admission.Snapshot) error {
			_, err := snapshot.Solve(ctx, pfar.Options{Steps: max(1, a.Steps), Seed: o.Seed})
			return cmp.Or(err, ctx.Err())
		},
		mix: a.Mix, chooser: newAliasTable(weights), tallies: make([]priorityTally, len(a.Mix)),
		random: rand.New(rand.NewPCG(o.Seed, 1)),
	}
}

func (g *priorityGate) admit(c *call, measured bool) error {
	g.lastID++
	c.id, g.measuring = g.lastID, measured
	if c.At >= g.nextPass {
		g.nextPass = c.At + passInterval
		g.note(g.core.Shorten())
		g.note(g.core.Resume())
	}
	id, level := strconv.FormatUint(c.id, 36), g.chooser.draw(g.random)
	changes, err := g.settle(g.core.Submit(c.At, []admission.Request{
		{ID: id, Src: c.Src, Dst: c.Dst, Class: c.Class, Bandwidth: c.Bandwidth, Priority: g.mix[level].Priority},
	}))
	for _, change := range changes {
		if change.Kind == admission.Admitted && change.ID == id {
			c.path = change.Route.Path
		}
	}
	if measured {
		g.tallies[level].count(c.path != nil)
	}
	return err
}

func (g *priorityGate) release(c *call) {
	if c.path != nil {
		g.core.Release(strconv.FormatUint(c.id, 36))
		g.note(g.core.Resume())
	}
}

func (g *priorityGate) changeLinks(event Event, _ []*call) (dropped int, err error) {
	for _, id := range event.Resize {
		g.graph.SetCapacity(id, event.Capacity)
	}
	g.core.OpenLinks(event.Restore)
	changes, err := g.settle(slices.Concat(g.core.FailLinks(event.At, event.Fail), g.core.Resize(event.Resize)))
	for _, change := range changes {
		switch change.Kind {
		case admission.CutOff, admission.Preempted:
			dropped++
		case admission.Resumed:
			dropped--
		}
	}
	return max(0, dropped), err
}

// settle lets the solver decide what found no room, and returns all changes.
func (g *priorityGate) settle(changes []admission.Change) ([]admission.Change, error) {
	for g.core.Undecided() {
		snapshot := g.core.Snapshot()
		if err := g.solve(snapshot); err != nil {
			return nil, err
		}
		changes = append(changes, g.core.Apply(snapshot)...)
	}
	changes = append(changes, g.core.Resume()...)
	g.note(changes)
	return changes, nil
}

func (g *priorityGate) note(changes []admission.Change) {
	if !g.measuring {
		return
	}
	for _, change := range changes {
		tally := &g.tallies[slices.IndexFunc(g.mix, func(p mix.Priority) bool { return p.Priority == change.Priority })]
		switch change.Kind {
		case admission.Preempted:
			tally.preempted++
		case admission.Moved:
			tally.moved++
		}
	}
}
