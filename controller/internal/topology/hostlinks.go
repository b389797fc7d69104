package topology

import (
	"cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// unlimited is the capacity in the graph of a host's link that has none.
const unlimited = network.MaxBandwidth

// HostLink joins a port to whatever hosts are behind it. In the graph it is a leaf, which outlasts the port.
type HostLink struct {
	Node network.NodeID
	// ToHost leaves the port, and FromHost enters it.
	ToHost, FromHost network.LinkID

	at part.End
	// host is the address that was last learnt there.
	host string
	// sources is indexed by direction.
	sources [2]client.CapacitySource
}

// Links returns both directions.
func (h *HostLink) Links() []network.LinkID { return []network.LinkID{h.FromHost, h.ToHost} }

// direction is 0 for the first of a pair of links, and 1 for its reverse.
func direction(id network.LinkID) int { return int(id % 2) }

// hostLinks keeps the graph's leaves for the next port in the same place.
type hostLinks struct {
	byPlace map[place]*HostLink
	// byLink is by FromHost.
	byLink  map[network.LinkID]*HostLink
	resized part.Worklist[network.LinkID]
}

func (t *Topology) hostLink(id network.LinkID) *HostLink { return t.hostLinks.byLink[id&^1] }

func (t *Topology) addHostLink(p *Port) {
	at := place{p.sw.Node, p.Port}
	h := t.hostLinks.byPlace[at]
	if h == nil {
		node := t.graph.AddLeaf("", p.sw.Node, unlimited)
		leaf, _ := t.graph.Leaf(node)
		h = &HostLink{Node: node, ToHost: leaf.FromSwitch, FromHost: leaf.ToSwitch}
		t.hostLinks.byPlace[at], t.hostLinks.byLink[h.FromHost] = h, h
	}
	h.at, h.host, h.sources = p.End, "", [2]client.CapacitySource{client.NoCapacity, client.NoCapacity}
	p.HostLink = h
	t.resizeHostLink(p)
}

// Leaf returns the node of the hosts at a port, which may be gone, or -1 if its switch is forgotten.
func (t *Topology) Leaf(at part.End) network.NodeID {
	sw := t.byDPID[at.Switch]
	if sw == nil {
		return -1
	}
	if h := t.hostLinks.byPlace[place{sw.Node, at.Port}]; h != nil {
		return h.Node
	}
	return sw.Node
}

// HostLinks returns the sender's link and the receiver's, for traffic from one port to another. Within one port there are none, and port 0 has none.
func (t *Topology) HostLinks(from, to part.End) network.Path {
	sender, fromLeaf := t.graph.Leaf(t.Leaf(from))
	receiver, toLeaf := t.graph.Leaf(t.Leaf(to))
	links := make(network.Path, 0, 2)
	if fromLeaf && from != to {
		links = append(links, sender.ToSwitch)
	}
	if toLeaf && from != to {
		links = append(links, receiver.FromSwitch)
	}
	return links
}

// NameHost gives the link at a port the address of a host that is there.
func (t *Topology) NameHost(at part.End, address string) {
	if p := t.Port(at); p != nil {
		p.HostLink.host = address
	}
}

func (t *Topology) resizeHostLink(p *Port) {
	h, wasLimited := p.HostLink, t.Limited(p.HostLink.ToHost)
	for _, id := range h.Links() {
		var capacity network.Bandwidth
		capacity, h.sources[direction(id)] = t.hostCapacity(p, id)
		if capacity != t.graph.Link(id).Capacity {
			t.graph.SetCapacity(id, capacity)
			t.hostLinks.resized.Add(id)
			t.out.Emit(LinksResized{[]network.LinkID{id}})
		}
	}
	if limited := t.Limited(h.ToHost); limited != wasLimited {
		t.out.Emit(HostLinkLimited{p.End, limited})
	}
}

// hostCapacity does not fall back on the port's speed, which for virtual ports is made up: a tap reports 10M.
func (t *Topology) hostCapacity(p *Port, id network.LinkID) (network.Bandwidth, client.CapacitySource) {
	shaped := p.Shaping.In
	if id == p.HostLink.ToHost {
		shaped = p.Shaping.Out
	}
	return firstGiven(
		sourced{lookUp(t.settings.overrides, p.rank, capacityOf), client.FromAPI},
		sourced{lookUp(t.settings.config.Links, p.rank, capacityOf), client.FromConfig},
		sourced{t.settings.config.HostCapacity, client.FromDefault},
		sourced{shaped, client.FromShaper},
		sourced{unlimited, client.NoCapacity},
	)
}

// Limited reports whether a link has a capacity, as all between switches do.
func (t *Topology) Limited(id network.LinkID) bool { return t.CapacitySource(id) != client.NoCapacity }

// hostEnds names the ends of a host's link, given what to call the port and the host.
func hostEnds(id network.LinkID, port, host string) (from, to string) {
	if direction(id) == 0 {
		return host, port
	}
	return port, host
}

func (t *Topology) hostLinkID(id network.LinkID) string {
	from, to := hostEnds(id, t.PortName(t.hostLink(id).at), "host")
	return from + "-" + to
}

func (t *Topology) hostLinkName(id network.LinkID) string {
	h, host := t.hostLink(id), "host"
	if h.host != "" {
		host += " " + h.host
	}
	from, to := hostEnds(id, t.Name(h.at.Switch), host)
	return from + "→" + to
}

// EndNames names a link's switches, or its switch and its host.
func (t *Topology) EndNames(id network.LinkID) (from, to string) {
	if id.IsLeaf() {
		h := t.hostLink(id)
		return hostEnds(id, t.Name(h.at.Switch), cmp.Or(h.host, "host"))
	}
	link := t.Link(id)
	return t.Name(link.From.Switch), t.Name(link.To.Switch)
}
