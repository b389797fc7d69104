package admission

import (
	"cmp"
	"iter"

	"github.com/sluice-sdn/sluice/network"
)

// risk is one thing that can fail: a cable, by the lower id of its two links,
// or a switch, by the complement of its node id.
type risk int32

// sparePool is the bandwidth that one class keeps on one link for backups.
// Only one risk is expected to strike at a time, so the pool is as large as the
// worst of them needs, and flows that cannot fail together share it.
type sparePool struct {
	need map[risk]network.Bandwidth
	size network.Bandwidth
}

// Spare is the part of a link's reservations that is kept for backups.
func (c *Core) Spare(id network.LinkID) network.Bandwidth {
	var total network.Bandwidth
	for _, use := range c.usesOf(id) {
		total += use.spare.size
	}
	return total
}

func (c *Core) cable(id network.LinkID) risk { return risk(min(id, c.options.Reverse(id))) }

// risks lists what can break a path, in order: each cable, then the switch behind it, except the last.
func (c *Core) risks(path network.Path) []risk {
	risks := make([]risk, 0, 2*len(path))
	for _, id := range path {
		risks = append(risks, c.cable(id), risk(^c.graph.Link(id).To))
	}
	return risks[:len(risks)-1]
}

// detour yields each link that carries a protected flow after a failure, with
// the risks that put it there. Packets turn round at the break and run back to
// the first switch, so the detour includes the path's own cables in reverse.
func (c *Core) detour(route Route) iter.Seq2[network.LinkID, []risk] {
	return func(yield func(network.LinkID, []risk) bool) {
		if route.Backup == nil {
			return
		}
		risks := c.risks(route.Path)
		for hop, id := range route.Path[:len(route.Path)-1] {
			if !yield(c.options.Reverse(id), risks[2*(hop+1):]) {
				return
			}
		}
		for _, id := range route.Backup {
			if !yield(id, risks) {
				return
			}
		}
	}
}

// spareGrowth is how much a link's pool must grow to cover a leg against these risks.
func (c *Core) spareGrowth(l *leg, id network.LinkID, risks []risk) network.Bandwidth {
	pool := &c.use(id, l.flow.Class).spare
	var worst network.Bandwidth
	for _, r := range risks {
		worst = max(worst, pool.need[r])
	}
	return max(0, worst+l.Bandwidth-pool.size)
}

// bookSpare adds a leg's backup to the pools, or with a negative amount takes it out.
func (c *Core) bookSpare(l *leg, amount network.Bandwidth) {
	if l.Backup == nil {
		return
	}
	c.backups += cmp.Compare(amount, 0)
	for id, risks := range c.detour(l.Route) {
		use := c.use(id, l.flow.Class)
		if use.backups == nil {
			use.backups, use.spare.need = map[*leg]struct{}{}, map[risk]network.Bandwidth{}
		}
		if amount > 0 {
			use.backups[l] = struct{}{}
		} else {
			delete(use.backups, l)
		}
		c.ledger.Reserve(network.Path{id}, l.flow.Class, use.spare.cover(risks, amount))
	}
}

// cover changes the need under each of the risks, and returns by how much the pool grew.
func (p *sparePool) cover(risks []risk, amount network.Bandwidth) network.Bandwidth {
	before, wasWorst := p.size, false
	for _, r := range risks {
		wasWorst = wasWorst || p.need[r] == before
		p.need[r] += amount
		p.size = max(p.size, p.need[r])
		if p.need[r] == 0 {
			delete(p.need, r)
		}
	}
	if amount < 0 && wasWorst {
		p.size = 0
		for _, need := range p.need {
			p.size = max(p.size, need)
		}
	}
	return p.size - before
}
