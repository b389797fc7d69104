package controller

import (
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

// treesPerSettle keeps a topology change with many hosts from holding up other work.
const treesPerSettle = 32

// tree is the best-effort rules that lead to one host: a shortest path from every switch.
type tree struct {
	// exits is indexed by node id.
	exits []exit
	// withdrawing counts the switches that have yet to confirm the removal of outdated rules.
	withdrawing int
}

// exit is a switch's way towards a host. Port 0 is none.
type exit struct{ port, meter uint32 }

type treeState struct {
	trees      map[openflow.MAC]*tree
	staleTrees worklist[openflow.MAC]
	// replant marks every tree as stale.
	replant bool
	// islands gives each node the same number as those it can reach. It is found when needed.
	islands []int
}

func newTreeState() treeState { return treeState{trees: map[openflow.MAC]*tree{}} }

func (e *engine) seek(h *host) {
	if !h.sought {
		h.sought = true
		e.staleTrees.add(h.mac)
		e.saveHost(h)
	}
}

func (e *engine) replantTrees() { e.replant, e.islands = true, nil }

// growTrees brings some of the stale trees up to date, and reports whether there were any.
func (e *engine) growTrees() bool {
	if e.replant {
		e.replant = false
		for mac := range e.trees {
			e.staleTrees.add(mac)
		}
	}
	stale := e.staleTrees.take(treesPerSettle)
	for _, mac := range stale {
		e.growTree(mac)
	}
	if !e.staleTrees.empty() {
		e.wake()
	}
	return len(stale) > 0
}

// growTree changes a tree in two steps. Ethernet has no TTL, and a mix of two
// trees can hold a loop, so every rule that differs is gone before any new one goes in.
func (e *engine) growTree(mac openflow.MAC) {
	t := e.trees[mac]
	if t == nil {
		t = &tree{}
		e.trees[mac] = t
	}
	if t.withdrawing > 0 {
		return
	}
	wanted := make([]uint32, len(e.nodes))
	h := e.hosts[mac]
	if h != nil && h.sought {
		e.shortestPorts(h, wanted)
	}
	if e.withdraw(mac, t, wanted) {
		return
	}
	if h == nil || !h.sought {
		delete(e.trees, mac)
		return
	}
	t.exits = append(t.exits, make([]exit, len(wanted)-len(t.exits))...)
	for node, port := range wanted {
		e.setExit(e.nodes[node], mac, &t.exits[node], port)
	}
}

// withdraw removes the rules that differ from those wanted, and reports whether that must now be waited for.
func (e *engine) withdraw(mac openflow.MAC, t *tree, wanted []uint32) bool {
	for node, former := range t.exits {
		if former.port == 0 || former.port == wanted[node] {
			continue
		}
		t.exits[node] = exit{}
		t.withdrawing++
		tables := e.tables(e.nodes[node])
		tables.RemoveRule(hostRule(mac, 0, 0))
		tables.After(func() {
			if t.withdrawing--; t.withdrawing == 0 {
				e.staleTrees.add(mac)
			}
		})
	}
	return t.withdrawing > 0
}

// shortestPorts fills in each switch's port towards a host. Among equal ways a
// hash of host and port decides, which spreads hosts over parallel links and
// gives the same tree after a restart.
func (e *engine) shortestPorts(h *host, ports []uint32) {
	root := h.at.sw.node
	hops, scores := make([]int, len(e.nodes)), make([]uint64, len(e.nodes))
	ports[root], hops[root] = h.at.number, 1
	for queue := []network.NodeID{root}; len(queue) > 0; queue = queue[1:] {
		for _, id := range e.graph.In(queue[0]) {
			from := e.source(id)
			node := from.sw.node
			if !e.cable(id).carries() || hops[node] != 0 && hops[node] <= hops[queue[0]] {
				continue
			}
			if hops[node] == 0 {
				hops[node], queue = hops[queue[0]]+1, append(queue, node)
			}
			if score := spreadHash(h.mac, from); score >= scores[node] {
				ports[node], scores[node] = from.number, score
			}
		}
	}
}

// spreadHash mixes its input with the finaliser of SplitMix64. It must not change between releases or runs.
func spreadHash(mac openflow.MAC, at end) uint64 {
	x := at.sw.dpid<<20 ^ uint64(at.number)
	for _, b := range mac {
		x = x*257 + uint64(b)
	}
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (e *engine) setExit(sw *datapath, mac openflow.MAC, current *exit, port uint32) {
	next := exit{port: port}
	if p := sw.ports[port]; p != nil && p.cable != nil {
		next.meter = sw.meterID(p.linkSlot)
	}
	if next != *current {
		*current = next
		e.tables(sw).SetRule(hostRule(mac, next.port, next.meter), 0)
	}
}

// renderTrees follows a change in a switch's meters.
func (e *engine) renderTrees(sw *datapath) {
	for mac, t := range e.trees {
		if int(sw.node) < len(t.exits) {
			e.setExit(sw, mac, &t.exits[sw.node], t.exits[sw.node].port)
		}
	}
}
