package admission

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// Protect looks for backups for the running flows that lack one.
func (c *Core) Protect() []Change {
	c.protectAll(c.exposed.ranked())
	return c.commit(Preempted)
}

// SetProtection changes whether a flow has a backup. A running flow gets one if
// there is room, or gives up the one that it has; no other flow is disturbed.
func (c *Core) SetProtection(id string, protection Protection) []Change {
	f := c.flows[id]
	if f == nil {
		return nil
	}
	f.Protection, f.needsBackup = protection, f.pending && protection == ProtectionRequired
	if f.pending {
		return nil
	}
	for _, l := range f.legs {
		if protection == Unprotected {
			c.dropBackup(l)
		}
	}
	c.protectAll([]*flow{f})
	c.classify(f)
	return c.commit(Preempted)
}

func (l *leg) lacksBackup() bool {
	return l.flow.Protection != Unprotected && len(l.Path) > 0 && l.Backup == nil
}

func (f *flow) lacksBackup() bool { return slices.ContainsFunc(f.legs, (*leg).lacksBackup) }

// protectPlaced runs last in a decision, so that optional backups take only the room that is left.
func (c *Core) protectPlaced() {
	var placed []*flow
	for _, s := range c.journal {
		if s.flow.lacksBackup() {
			placed = append(placed, s.flow)
		}
	}
	c.protectAll(inRank(placed))
}

func (c *Core) protectAll(flows []*flow) {
	for _, f := range flows {
		for _, l := range f.legs {
			if l.lacksBackup() {
				c.protect(l)
			}
		}
	}
}

// protect gives a running leg a backup, if it has none, and reports whether it has one now.
func (c *Core) protect(l *leg) bool {
	if l.Backup != nil {
		return true
	}
	backup := c.findBackup(l, l.Path)
	if backup != nil {
		c.assignLeg(l, Route{Path: l.Path, Backup: backup, Solver: l.Solver})
	}
	return backup != nil
}

func (c *Core) addNeededBackup(l *leg) bool {
	return !l.flow.needsBackup || len(l.Path) == 0 || c.protect(l)
}

func (c *Core) dropBackup(l *leg) {
	if l.Backup != nil {
		c.assignLeg(l, Route{Path: l.Path, Solver: l.Solver})
	}
}

// protectable reports whether a path has cables, on which packets can turn back.
func (c *Core) protectable(path network.Path) bool {
	return c.options.Reverse != nil && len(path) > 0 &&
		!slices.ContainsFunc(path, func(id network.LinkID) bool { return !c.graph.HasLink(c.options.Reverse(id)) })
}

// findBackup returns a path that shares no cable with the given one, or nil. It
// prefers to share no switch either, and then to use pools that need not grow.
func (c *Core) findBackup(l *leg, path network.Path) network.Path {
	if !c.protectable(path) {
		return nil
	}
	risks := c.risks(path)
	backup := c.searchWithin(l, 0, func(id network.LinkID) float64 {
		growth, fits := c.backupGrowth(id, l, risks)
		if !fits {
			return barred
		}
		weight := 1 + float64(growth)/float64(l.Bandwidth)
		if slices.Contains(risks, risk(^c.graph.Link(id).To)) {
			weight += 2 * float64(c.graph.NumNodes())
		}
		return weight
	})
	if backup == nil || !c.backupFits(l, Route{Path: path, Backup: backup}) {
		return nil
	}
	return backup
}

// backupGrowth returns what a leg's backup would add to a link, and whether it may take that link.
func (c *Core) backupGrowth(id network.LinkID, l *leg, risks []risk) (network.Bandwidth, bool) {
	growth := c.spareGrowth(l, id, risks)
	return growth, !slices.Contains(risks, c.cable(id)) && growth <= c.ledger.Room(id, l.flow.Class)
}

func (c *Core) backupFits(l *leg, route Route) bool {
	for id, risks := range c.detour(route) {
		if c.down(id) || c.spareGrowth(l, id, risks) > c.ledger.Room(id, l.flow.Class) {
			return false
		}
	}
	return c.bounds(l).Allows(c.graph, l.from, route.Backup)
}

// promote makes a leg's backup its path. The leg was promised that bandwidth,
// so the backups that shared it give way, lowest priority first.
func (c *Core) promote(l *leg, backup network.Path) {
	c.try(func() bool {
		for _, id := range backup {
			if c.down(id) || c.hasRoom(id, l) {
				continue
			}
			for _, sharer := range c.use(id, l.flow.Class).backedUp() {
				if !c.hasRoom(id, l) {
					c.dropBackup(sharer)
				}
			}
		}
		return c.placeOn(l, Route{Path: backup, Solver: byBackup})
	})
}
