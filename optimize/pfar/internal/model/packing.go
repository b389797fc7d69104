package model

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

// Packing is a plan in the making. Its room is exact, and never negative on a
// link that is up, so whatever passes through it is valid.
type Packing struct {
	*Instance
	Paths []network.Path
	Room  []network.Bandwidth
}

// NewPacking starts with the flows that need no link.
func NewPacking(in *Instance) *Packing {
	p := &Packing{Instance: in, Paths: make([]network.Path, len(in.Flows)), Room: slices.Clone(in.Capacity)}
	for _, f := range in.local {
		p.Paths[f] = network.Path{}
	}
	return p
}

// Clone returns a copy that shares the paths, which nobody changes in place.
func (p *Packing) Clone() *Packing {
	return &Packing{Instance: p.Instance, Paths: slices.Clone(p.Paths), Room: slices.Clone(p.Room)}
}

// Admit puts a flow that is out on a path, if there is one that it may take and that has room.
func (p *Packing) Admit(f int32, path network.Path) bool {
	need := p.Flows[f].Bandwidth
	if path == nil || p.Paths[f] != nil || !Fits(p.Room, path, need) || !p.Allows(&p.Flows[f], path) {
		return false
	}
	for _, link := range path {
		p.Room[link] -= need
	}
	p.Paths[f] = path
	return true
}

// Drop takes a flow out, and returns the path that it had.
func (p *Packing) Drop(f int32) network.Path {
	path := p.Paths[f]
	for _, link := range path {
		p.Room[link] += p.Flows[f].Bandwidth
	}
	p.Paths[f] = nil
	return path
}

// Totals returns the sum of the admitted priorities, and how many running flows keep their path.
func (p *Packing) Totals() (objective int64, kept int) {
	for f, path := range p.Paths {
		if path != nil {
			objective += p.Flows[f].Priority
			kept += num.OneIf(p.IsCurrent(int32(f), path))
		}
	}
	return objective, kept
}

// IsOutOrMoved reports whether a flow is out, or off its current path.
func (p *Packing) IsOutOrMoved(f int32) bool {
	return p.Paths[f] == nil || p.Current[f] != nil && !p.IsCurrent(f, p.Paths[f])
}
