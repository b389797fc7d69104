package topology

import (
	"maps"
	"slices"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
)

// An ordinary bridge hides the probes that find cables, but floods those sent to
// frame.ThroughBridges. The ports that hear each other's are on one Bridge.
//
// A bridge learns and floods by itself, so it is no link: it can carry no label,
// and what else it carries is unknown. Its ports are edges, with whatever lies
// beyond as their hosts. Where bridges and cables would form a loop, a port is blocked.

// Giving up a bridge that is still there would open a loop, so that takes long.
const bridgeGoneAfterRounds = 10

// Bridge is one or more ordinary bridges between ports of the switches.
type Bridge struct {
	// Open and Blocked are in order.
	Open, Blocked []part.End
}

// Bridges lists them in the order of their first ports. Callers must not change the slice.
func (t *Topology) Bridges() []Bridge { return t.bridges }

// Bridged reports whether a port is on a Bridge.
func (t *Topology) Bridged(at part.End) bool { return t.onBridge[at] }

// Peers lists the ports that have heard this one through a bridge.
func (p *Port) Peers() []part.End { return slices.SortedFunc(maps.Keys(p.peers), part.End.Compare) }

// BridgeHeard notes that a genuine probe for bridges crossed from one port to another.
func (t *Topology) BridgeHeard(crossed part.Link) []part.Effect {
	from, to := t.Port(crossed.From), t.Port(crossed.To)
	if from == nil || to == nil || from == to || !from.Up || !to.Up || from.Cable != nil || to.Cable != nil {
		return nil
	}
	_, known := from.peers[to.End]
	if from.peers == nil {
		from.peers = map[part.End]int{}
	}
	from.peers[to.End], t.hasPeers[from] = 0, true
	if !known {
		t.out.Emit(SwitchChanged{from.Switch})
		t.findBridges()
	}
	return t.out.Take()
}

// agePeers counts a round of probes from a port against the peers that should hear them.
func (t *Topology) agePeers(p *Port, keepsUp func(part.DPID) bool) {
	for peer := range p.peers {
		if keepsUp(peer.Switch) {
			p.peers[peer]++
		}
	}
	t.dropPeers(p, func(peer part.End) bool { return p.peers[peer] > bridgeGoneAfterRounds })
}

// leaveBridge is for a port that is down, or has turned out to have a cable.
func (t *Topology) leaveBridge(p *Port) {
	if !t.onBridge[p.End] {
		return
	}
	for other := range t.hasPeers {
		t.dropPeers(other, func(peer part.End) bool { return other == p || peer == p.End })
	}
}

func (t *Topology) dropPeers(p *Port, gone func(part.End) bool) {
	before := len(p.peers)
	maps.DeleteFunc(p.peers, func(peer part.End, _ int) bool { return gone(peer) })
	if len(p.peers) == 0 {
		delete(t.hasPeers, p)
	}
	if len(p.peers) != before {
		t.out.Emit(SwitchChanged{p.Switch})
		t.findBridges()
	}
}

// findBridges groups the ports, and blocks those that would close a loop.
func (t *Topology) findBridges() {
	if len(t.hasPeers) == 0 && len(t.bridges) == 0 {
		return
	}
	former := t.bridges
	t.bridges, t.onBridge = nil, map[part.End]bool{}
	islands := sets[int]{}
	for _, ports := range t.groupPorts() {
		bridge := Bridge{Open: ports[:1:1]}
		for _, at := range ports[1:] {
			if islands.join(t.island(ports[0].Switch), t.island(at.Switch)) {
				bridge.Open = append(bridge.Open, at)
			} else {
				bridge.Blocked = append(bridge.Blocked, at)
			}
		}
		t.bridges = append(t.bridges, bridge)
	}
	same := func(a, b Bridge) bool { return slices.Equal(a.Open, b.Open) && slices.Equal(a.Blocked, b.Blocked) }
	if !slices.EqualFunc(former, t.bridges, same) {
		t.announceBridges(former)
	}
}

func (t *Topology) groupPorts() [][]part.End {
	bridged := sets[part.End]{}
	for p := range t.hasPeers {
		for peer := range p.peers {
			bridged.join(p.End, peer)
			t.onBridge[p.End], t.onBridge[peer] = true, true
		}
	}
	var groups [][]part.End
	for _, at := range slices.SortedFunc(maps.Keys(t.onBridge), part.End.Compare) {
		if i := slices.IndexFunc(groups, func(group []part.End) bool { return bridged.root(group[0]) == bridged.root(at) }); i >= 0 {
			groups[i] = append(groups[i], at)
		} else {
			groups = append(groups, []part.End{at})
		}
	}
	return groups
}

// announceBridges also closes every port that is or was on one, since the hosts that seemed to be there may be elsewhere.
func (t *Topology) announceBridges(former []Bridge) {
	blocked := map[part.End]bool{}
	for _, bridge := range t.bridges {
		for _, at := range bridge.Blocked {
			blocked[at] = true
		}
		t.out.Report(client.Event{Kind: client.EventLink}, "%s", t.DescribeBridge(bridge))
	}
	for _, bridge := range slices.Concat(former, t.bridges) {
		for _, at := range slices.Concat(bridge.Open, bridge.Blocked) {
			if p := t.Port(at); p != nil && p.blocked != blocked[at] {
				p.blocked = blocked[at]
				t.out.Emit(PortBlocked{at, p.blocked})
			}
			t.out.Emit(PortClosed{at})
		}
	}
	t.out.Emit(BridgesChanged{})
}

// sets tells which items have been joined.
type sets[T comparable] map[T]T

func (s sets[T]) root(item T) T {
	for {
		parent, joined := s[item]
		if !joined {
			return item
		}
		item = parent
	}
}

// join reports whether the two were apart.
func (s sets[T]) join(a, b T) bool {
	a, b = s.root(a), s.root(b)
	if a != b {
		s[b] = a
	}
	return a != b
}
