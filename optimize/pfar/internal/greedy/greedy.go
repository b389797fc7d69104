// Package greedy makes and completes plans one flow at a time.
package greedy

import (
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pathfind"
)

// KeepRunning leaves the running flows where they are. If they overbook a link,
// those of higher priority stay.
func KeepRunning(in *model.Instance) *model.Packing {
	p := model.NewPacking(in)
	if in.NumCurrent > 0 {
		for _, f := range in.ByPriority {
			p.Admit(f, in.Current[f])
		}
	}
	return p
}

// Fill admits the flows that are out, in the given order, on the shortest path with room.
func Fill(p *model.Packing, order []int32, s *pathfind.Finder) {
	for _, f := range order {
		if s.Meter.Over() {
			return
		}
		if p.Paths[f] == nil && !p.Admit(f, p.Current[f]) {
			p.Admit(f, s.FewestHops(&p.Flows[f], p.Room))
		}
	}
}

// ServeByLevel admits each priority level before it looks at the next, on the
// preferred paths where they have room. No flow that it leaves out could be
// admitted by dropping lower ones. It returns nil if the budget runs out.
func ServeByLevel(in *model.Instance, preferred []network.Path, s *pathfind.Finder) *model.Packing {
	p := model.NewPacking(in)
	for _, level := range in.Levels() {
		for _, f := range level {
			p.Admit(f, preferred[f])
		}
		if Fill(p, level, s); s.Meter.Over() {
			return nil
		}
	}
	UndoMoves(p, s.Meter)
	return p
}

// UndoMoves returns moved flows to their own paths where there is room.
func UndoMoves(p *model.Packing, m *budget.Meter) {
	for moved := p.NumCurrent > 0; moved && !m.Over(); {
		moved = false
		for f := range int32(len(p.Paths)) {
			if p.Current[f] != nil && p.IsOutOrMoved(f) {
				away := p.Drop(f)
				moved = p.Admit(f, p.Current[f]) || moved
				p.Admit(f, away)
			}
		}
		m.Spend(20 * len(p.Paths))
	}
}

// Shorten takes out the detours that a search left behind.
func Shorten(p *model.Packing, s *pathfind.Finder) {
	for _, f := range p.ByPriority {
		if s.Meter.Over() {
			return
		}
		if path := p.Paths[f]; len(path) > 1 && !p.IsCurrent(f, path) {
			p.Drop(f)
			if shortest := s.FewestHops(&p.Flows[f], p.Room); len(shortest) < len(path) {
				path = shortest
			}
			p.Admit(f, path)
		}
	}
}
