package controller

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
)

// Flap damping, after RFC 2439: each failure adds 1 to a penalty that decays.
// Three failures in quick succession keep a cable out of service, for at most two half-lives.
const (
	penaltyHalfLife = 10 * time.Second
	suppressAbove   = 2.5
	reuseBelow      = 1.5
	maxPenalty      = 4 * reuseBelow
)

// service is what the admission core has been told about a cable.
type service uint8

const (
	failed service = iota
	// drained cables are believed to work, but a switch of theirs is out of reach.
	drained
	open
)

// cable is a pair of links. It keeps their ids for good, even while unplugged.
type cable struct {
	ends [2]end
	// link leaves ends[0]. It is even, and the link after it leaves ends[1].
	link   network.LinkID
	source client.CapacitySource

	// heard and unanswered are about the probes that leave each end.
	heard      [2]bool
	unanswered [2]int
	// worked stays set once works has been.
	works, worked bool
	service       service

	penalty  float64
	failedAt time.Time
	damped   bool
}

type cableState struct {
	// cables is indexed by half a link's id.
	cables   []*cable
	byEnds   map[[2]end]*cable
	unsynced worklist[*cable]
	resized  worklist[*cable]
	damped   []*cable
	// overrides are the capacities set through the API, by their key in the store.
	overrides map[string]client.Capacity
}

func newCableState() cableState {
	return cableState{byEnds: map[[2]end]*cable{}, overrides: map[string]client.Capacity{}}
}

func reverse(id network.LinkID) network.LinkID { return id ^ 1 }

func (e *engine) cable(id network.LinkID) *cable { return e.cables[id/2] }
func (e *engine) source(id network.LinkID) end   { return e.cable(id).ends[id%2] }
func (e *engine) target(id network.LinkID) end   { return e.source(reverse(id)) }

func (c *cable) side(at end) int { return slices.Index(c.ends[:], at) }

func (c *cable) linkFrom(at end) network.LinkID { return c.link + network.LinkID(c.side(at)) }

func (c *cable) links() []network.LinkID { return []network.LinkID{c.link, reverse(c.link)} }

func (c *cable) String() string { return c.ends[0].String() + "-" + c.ends[1].String() }

func (c *cable) carries() bool { return c.works && !c.damped }

func (c *cable) abandoned() bool { return min(c.unanswered[0], c.unanswered[1]) > abandonedAfterRounds }

func (c *cable) plugged() bool {
	p := c.ends[0].port()
	return p != nil && p.cable == c
}

func (c *cable) penaltyAt(now time.Time) float64 {
	return c.penalty * math.Exp2(-float64(now.Sub(c.failedAt))/float64(penaltyHalfLife))
}

func (sw *datapath) cables() []*cable {
	var cables []*cable
	for _, p := range sw.sortedPorts() {
		if p.cable != nil {
			cables = append(cables, p.cable)
		}
	}
	return cables
}

// plug joins two ports by a cable that does not work yet.
func (e *engine) plug(a, b *port) *cable {
	if cmp.Or(cmp.Compare(a.sw.dpid, b.sw.dpid), cmp.Compare(a.number, b.number)) > 0 {
		a, b = b, a
	}
	c := e.byEnds[[2]end{a.end, b.end}]
	if c == nil {
		c = &cable{ends: [2]end{a.end, b.end}, link: e.graph.AddLink(a.sw.node, b.sw.node, 0)}
		e.graph.AddLink(b.sw.node, a.sw.node, 0)
		e.core.FailLinks(e.clock(), c.links())
		e.cables, e.byEnds[c.ends] = append(e.cables, c), c
		e.wire = append(e.wire, wireLoad{}, wireLoad{})
	}
	for _, p := range []*port{a, b} {
		if p.cable != nil {
			e.unplug(p.cable)
		}
		e.forgetHostsAt(p)
		p.cable = c
	}
	c.unanswered = [2]int{}
	e.resizeCables([]*cable{c})
	e.renderPort(a)
	e.renderPort(b)
	e.saveCable(c)
	return c
}

func (e *engine) unplug(c *cable) {
	e.cableDown(c, "it was unplugged")
	for _, at := range c.ends {
		at.port().cable = nil
		e.renderPort(at.port())
	}
	c.penalty = 0
	e.erase(cableKey(c.ends[0].record()))
}

func (e *engine) cableUp(c *cable) {
	c.works, c.worked = true, true
	e.cableChanged(c)
	if c.damped {
		e.report(e.linkEvent(c), "Link %s is back, but held down because it flaps.", c)
		return
	}
	e.report(e.linkEvent(c), "Link %s is up, with %s%s.", c, e.graph.Link(c.link).Capacity, capacityCaveat(c))
}

func (e *engine) cableDown(c *cable, why string) {
	c.heard = [2]bool{}
	if !c.works {
		return
	}
	now := time.Now()
	c.works, c.penalty, c.failedAt = false, min(c.penaltyAt(now)+1, maxPenalty), now
	if c.penalty > suppressAbove && !c.damped {
		c.damped, e.damped = true, append(e.damped, c)
	}
	e.cableChanged(c)
	e.report(e.linkEvent(c), "Link %s is down: %s.", c, why)
}

func (e *engine) tendCables(now time.Time) {
	e.damped = slices.DeleteFunc(e.damped, func(c *cable) bool {
		if c.damped = c.penaltyAt(now) > reuseBelow; !c.damped && c.works {
			e.cableUp(c)
		}
		return !c.damped
	})
}

func (e *engine) cableChanged(c *cable) {
	e.unsynced.add(c)
	e.replantTrees()
	e.saveCable(c)
}

func (e *engine) touchCables(sw *datapath) {
	for _, c := range sw.cables() {
		e.unsynced.add(c)
	}
}

// syncLinks tells the core of all changes at once, so that no flow is rerouted onto a link that failed with its own.
func (e *engine) syncLinks() {
	var changed [open + 1][]network.LinkID
	for _, c := range e.unsynced.takeAll() {
		now := failed
		if c.carries() {
			now = drained
			if c.ends[0].sw.ready() && c.ends[1].sw.ready() {
				now = open
			}
		}
		if now != c.service {
			c.service, changed[now] = now, append(changed[now], c.links()...)
		}
	}
	if len(changed[open]) > 0 {
		e.core.OpenLinks(changed[open])
	}
	for _, id := range changed[drained] {
		e.graph.SetDown(id, true)
	}
	if len(changed[failed]) > 0 {
		e.apply(e.core.FailLinks(e.clock(), changed[failed]), afterFailure)
	}
	if len(changed[drained]) > 0 {
		e.apply(e.core.DrainLinks(e.clock(), changed[drained]), afterFailure)
	}
	e.syncCapacities()
	if len(changed[open]) > 0 {
		e.apply(e.core.Resume(), forRoom)
		e.apply(e.core.Protect(), forRoom)
		e.unreviewed = true
	}
}
