package pipeline

import (
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/reconcile"
)

// Edit changes what one switch should hold. Its Kind says which of Rule, Group and Meter counts.
type Edit struct {
	Switch part.DPID
	Kind   reconcile.Kind
	Remove bool
	Owner  reconcile.Owner

	Rule  openflow.Rule
	Group openflow.Group
	// Meter's ID, like the Meter of a rule, counts from 1 on each switch.
	Meter openflow.Meter
}

// PortOwner owns the meters that a switch's ports need. Any other owner but 0 is a route.
const PortOwner reconcile.Owner = maxLabel + 1

// editor collects Edits. While erasing, what would be wanted is removed instead.
type editor struct {
	edits   []Edit
	owner   reconcile.Owner
	erasing bool
}

func (e *editor) begin(owner reconcile.Owner) {
	e.edits, e.owner, e.erasing = e.edits[:0], owner, false
}

func (e *editor) erase(draw func()) {
	was := e.erasing
	e.erasing = true
	draw()
	e.erasing = was
}

func (e *editor) rule(dpid part.DPID, rule openflow.Rule) {
	e.edits = append(e.edits, Edit{Switch: dpid, Kind: reconcile.Rule, Remove: e.erasing, Owner: e.owner, Rule: rule})
}

func (e *editor) group(dpid part.DPID, group openflow.Group) {
	e.edits = append(e.edits, Edit{Switch: dpid, Kind: reconcile.Group, Remove: e.erasing, Owner: e.owner, Group: group})
}

func (e *editor) meter(dpid part.DPID, meter openflow.Meter) {
	e.edits = append(e.edits, Edit{Switch: dpid, Kind: reconcile.Meter, Remove: e.erasing, Owner: e.owner, Meter: meter})
}
