package topology

import (
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// service is what admission has been told about a cable.
type service uint8

const (
	failed service = iota
	// drained cables are believed to work, but a switch of theirs is out of reach.
	drained
	open
)

// LinkChanges is all that has happened to the links since they were last taken. Admission
// hears of them together, so that no flow is rerouted onto a link that failed with its own.
// Resized links have a new capacity or delay.
type LinkChanges struct{ Opened, Drained, Failed, Resized []network.LinkID }

// Reverse returns the other direction of a link's cable.
func Reverse(id network.LinkID) network.LinkID { return id ^ 1 }

// Link returns the ports that a link joins. The host's end of a host's link is the zero End.
func (t *Topology) Link(id network.LinkID) part.Link {
	var ends [2]part.End
	if id.IsLeaf() {
		ends[1] = t.hostLink(id).at
	} else {
		ends = t.cables[id/2].Ends
	}
	return part.Link{From: ends[id%2], To: ends[1-id%2]}
}

// Links is Link for each link of a path.
func (t *Topology) Links(path network.Path) []part.Link {
	if path == nil {
		return nil
	}
	links := make([]part.Link, len(path))
	for i, id := range path {
		links[i] = t.Link(id)
	}
	return links
}

// Plugged reports whether a link leaves a port whose meter is the link's: one that
// its cable still joins, or one that leads to hosts over a link with a capacity.
func (t *Topology) Plugged(id network.LinkID) bool {
	if !id.IsLeaf() {
		return t.cables[id/2].plugged()
	}
	p := t.Port(t.Link(id).From)
	return p != nil && p.HostLink.ToHost == id && p.Cable == nil && t.Limited(id)
}

// Carrying lists the links that carry traffic now, and the ways across bridges.
func (t *Topology) Carrying() []part.Link {
	links := slices.Collect(t.bridgeHops)
	for _, c := range t.cables {
		if c.carries() {
			links = append(links, t.Link(c.link), t.Link(Reverse(c.link)))
		}
	}
	return links
}

// PathByPorts follows output ports from a switch. It returns nil unless they lead to the other.
func (t *Topology) PathByPorts(from, to part.DPID, ports []uint32) network.Path {
	path := make(network.Path, len(ports))
	for i, number := range ports {
		p := t.Port(part.End{Switch: from, Port: number})
		if p == nil || p.Cable == nil {
			return nil
		}
		path[i] = p.Cable.LinkFrom(p.End)
		from = t.Link(path[i]).To.Switch
	}
	if from != to {
		return nil
	}
	return path
}

func (t *Topology) touchCables(sw *Switch) {
	for _, c := range sw.cables() {
		t.unsynced.Add(c)
	}
}

// TakeLinkChanges returns the changes since its last call.
func (t *Topology) TakeLinkChanges() LinkChanges {
	var changed [open + 1][]network.LinkID
	for _, c := range t.unsynced.TakeAll() {
		if now := c.wantedService(); now != c.service {
			c.service, changed[now] = now, append(changed[now], c.links()...)
		}
	}
	changes := LinkChanges{Opened: changed[open], Drained: changed[drained], Failed: changed[failed], Resized: t.hostLinks.resized.TakeAll()}
	for _, c := range t.resized.TakeAll() {
		changes.Resized = append(changes.Resized, c.links()...)
	}
	return changes
}

func (c *Cable) wantedService() service {
	switch {
	case !c.carries():
		return failed
	case c.ports[0].sw.State == Ready && c.ports[1].sw.State == Ready:
		return open
	}
	return drained
}

// ShownCables yields the cables that the API shows.
func (t *Topology) ShownCables(yield func(*Cable) bool) {
	for _, c := range t.cables {
		if c.Shown() && !yield(c) {
			return
		}
	}
}
