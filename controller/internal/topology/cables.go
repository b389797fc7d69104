package topology

import (
	"math"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// Flap damping, after RFC 2439: each failure adds 1 to a penalty that decays.
// Three failures in quick succession keep a cable out of service, for at most MaxDamping.
const (
	penaltyHalfLife = 10 * time.Second
	suppressAbove   = 2.5
	reuseBelow      = 1.5
	maxPenalty      = 4 * reuseBelow
	// MaxDamping is the longest that a cable is held down after its last failure.
	MaxDamping = 2 * penaltyHalfLife
)

// Cable is a pair of links. It keeps their ids for good, even while unplugged.
type Cable struct {
	// Ends has the lesser first.
	Ends [2]part.End

	// ports holds nil while the cable is unplugged.
	ports [2]*Port
	// link leaves Ends[0]. It is even, and the link after it leaves Ends[1].
	link network.LinkID

	// sources, delaySources and probeTimes are about the link that leaves each end.
	sources      [2]client.CapacitySource
	delaySources [2]client.DelaySource
	probeTimes   [2]timings
	measured     Measured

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

// place is a port by its node, which outlasts a switch.
type place struct {
	node network.NodeID
	port uint32
}

func (c *Cable) side(at part.End) int { return slices.Index(c.Ends[:], at) }

// LinkFrom returns the link that leaves one of the cable's ends.
func (c *Cable) LinkFrom(at part.End) network.LinkID { return c.link + network.LinkID(c.side(at)) }

// Works reports whether probes cross the cable both ways.
func (c *Cable) Works() bool { return c.works }

// Shown hides a cable that is still being discovered.
func (c *Cable) Shown() bool {
	return c.plugged() && c.worked && c.ports[0].sw.Shown() && c.ports[1].sw.Shown()
}

// State is the cable's, as the API gives it.
func (c *Cable) State() client.LinkState {
	switch {
	case c.works && c.damped:
		return client.Damped
	case c.works && c.service != drained:
		return client.Up
	}
	return client.Down
}

func (c *Cable) links() []network.LinkID { return []network.LinkID{c.link, Reverse(c.link)} }

func (c *Cable) carries() bool { return c.works && !c.damped }

func (c *Cable) plugged() bool { return c.ports[0] != nil }

func (c *Cable) penaltyAt(now time.Time) float64 {
	return c.penalty * math.Exp2(-float64(now.Sub(c.failedAt))/float64(penaltyHalfLife))
}

func (sw *Switch) cables() []*Cable {
	var cables []*Cable
	for _, p := range sw.Ports() {
		if p.Cable != nil {
			cables = append(cables, p.Cable)
		}
	}
	return cables
}

// plug joins two ports by a cable that does not work yet.
func (t *Topology) plug(now time.Time, a, b *Port) *Cable {
	if a.Compare(b.End) > 0 {
		a, b = b, a
	}
	for _, p := range []*Port{a, b} {
		t.leaveBridge(p)
		if p.Cable != nil {
			t.unplug(now, p.Cable)
		}
	}
	c := t.cableBetween(a, b)
	if ends := [2]part.End{a.End, b.End}; c.Ends != ends {
		c.Ends, c.worked = ends, false
	}
	c.ports, c.unanswered = [2]*Port{a, b}, [2]int{}
	c.probeTimes, c.measured = [2]timings{}, Measured{}
	for side, p := range c.ports {
		p.Cable = c
		t.out.Emit(PortClosed{p.End})
		t.out.Emit(PortChanged{At: p.End, Cabled: true, Peer: c.ports[1-side].MAC})
	}
	t.resize([]*Cable{c})
	t.out.Emit(LinksResized{c.links()})
	t.out.Emit(CableChanged{Ends: c.Ends})
	return c
}

func (t *Topology) cableBetween(a, b *Port) *Cable {
	places := [2]place{{a.sw.Node, a.Port}, {b.sw.Node, b.Port}}
	c := t.byPlace[places]
	if c == nil {
		c = t.addCable(a.sw.Node, b.sw.Node)
		t.byPlace[places] = c
	}
	return c
}

func (t *Topology) addCable(a, b network.NodeID) *Cable {
	c := &Cable{link: t.graph.AddLink(a, b, 0)}
	t.graph.AddLink(b, a, 0)
	t.cables = append(t.cables, c)
	t.out.Emit(LinksAdded{c.links()})
	return c
}

func (t *Topology) unplug(now time.Time, c *Cable) {
	t.cableDown(now, c, "it was unplugged")
	for _, p := range c.ports {
		p.Cable = nil
		t.out.Emit(PortChanged{At: p.End})
	}
	c.ports, c.penalty = [2]*Port{}, 0
	t.out.Emit(CableRemoved{c.Ends})
}

func (t *Topology) cableUp(c *Cable) {
	c.works, c.worked = true, true
	t.cableChanged(c)
	capacity := t.graph.Link(c.link).Capacity
	switch {
	case c.damped:
		t.reportCable(c, "is back, but held down because it flaps")
	case c.sources[0] == client.FromPortSpeed:
		t.reportCable(c, "is up, with "+capacity.String()+" (only the ports' speed, since no shaper is seen)")
	default:
		t.reportCable(c, "is up, with "+capacity.String())
	}
}

func (t *Topology) cableDown(now time.Time, c *Cable, why string) {
	c.heard = [2]bool{}
	if !c.works {
		return
	}
	c.works, c.penalty, c.failedAt = false, min(c.penaltyAt(now)+1, maxPenalty), now
	if c.penalty > suppressAbove && !c.damped {
		c.damped, t.damped = true, append(t.damped, c)
	}
	t.cableChanged(c)
	t.reportCable(c, "is down: "+why)
}

func (t *Topology) expireDamping(now time.Time) {
	t.damped = slices.DeleteFunc(t.damped, func(c *Cable) bool {
		c.damped = c.penaltyAt(now) > reuseBelow
		if !c.damped && c.works {
			t.cableUp(c)
		}
		return !c.damped
	})
}

func (t *Topology) cableChanged(c *Cable) {
	t.unsynced.Add(c)
	t.islands = nil
	t.out.Emit(CableChanged{c.Ends})
	t.findBridges()
}

func (t *Topology) reportCable(c *Cable, what string) {
	id := t.LinkID(c.link)
	t.out.Report(client.Event{Kind: client.EventLink, Link: id}, "Link %s %s.", id, what)
}
