package topology

import (
	"cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
)

// unknownSpeed stands in for a port that reports none.
const unknownSpeed = network.Gbps

// CapacitySource says where a link's capacity comes from.
func (t *Topology) CapacitySource(id network.LinkID) client.CapacitySource {
	if id.IsLeaf() {
		return t.hostLink(id).sources[direction(id)]
	}
	return t.cables[id/2].sources[direction(id)]
}

// ShapedRate is the rate of the qdisc that a link's packets pass, whatever its capacity is set to, or 0.
func (t *Topology) ShapedRate(id network.LinkID) network.Bandwidth {
	link := t.Link(id)
	from, to := t.Port(link.From), t.Port(link.To)
	switch {
	case from != nil:
		return from.Shaping.Out
	case to != nil:
		return to.Shaping.In
	}
	return 0
}

func (t *Topology) resizeAll() {
	t.resize(t.cables)
	for p := range t.allPorts {
		t.resizeHostLink(p)
	}
}

func (t *Topology) resizeSwitch(sw *Switch) {
	for _, p := range sw.Ports() {
		t.resizePort(p)
	}
}

func (t *Topology) resizePort(p *Port) {
	t.resizeHostLink(p)
	if p.Cable != nil {
		t.resize([]*Cable{p.Cable})
	}
}

// resize brings the capacities and delays of cables up to date.
func (t *Topology) resize(cables []*Cable) {
	for _, c := range cables {
		if !c.plugged() {
			continue
		}
		for side, id := range c.links() {
			former := t.graph.Link(id)
			capacity, capacitySource := t.capacity(c, side)
			delay, delaySource := t.delay(c, side)
			c.sources[side], c.delaySources[side] = capacitySource, delaySource
			t.graph.SetCapacity(id, capacity)
			t.graph.SetDelay(id, delay)
			if t.graph.Link(id) != former {
				t.resized.Add(c)
			}
			if capacity != former.Capacity {
				t.out.Emit(LinksResized{[]network.LinkID{id}})
				t.reportShaped(c, id)
			}
		}
	}
}

func (t *Topology) reportShaped(c *Cable, id network.LinkID) {
	if c.works && t.CapacitySource(id) == client.FromShaper {
		t.out.Report(client.Event{Kind: client.EventLink, Link: t.LinkID(id)}, "Link %s is now shaped to %s.", t.LinkID(id), t.graph.Link(id).Capacity)
	}
}

// capacity is that of the link which leaves one side of a cable.
func (t *Topology) capacity(c *Cable, side int) (network.Bandwidth, client.CapacitySource) {
	return firstGiven(
		sourced{lookUp(t.settings.overrides, c.rank, capacityOf), client.FromAPI},
		sourced{lookUp(t.settings.config.Links, c.rank, capacityOf), client.FromConfig},
		sourced{t.settings.config.DefaultCapacity, client.FromDefault},
		sourced{c.ports[side].Shaping.Out, client.FromShaper},
		sourced{cmp.Or(min(c.ports[0].Speed, c.ports[1].Speed), unknownSpeed), client.FromPortSpeed},
	)
}

type sourced struct {
	capacity network.Bandwidth
	source   client.CapacitySource
}

func firstGiven(candidates ...sourced) (network.Bandwidth, client.CapacitySource) {
	for _, c := range candidates {
		if c.capacity > 0 {
			return c.capacity, c.source
		}
	}
	return 0, client.NoCapacity
}
