package routing

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// wsp is widest shortest path: of the shortest paths with room, the one with most.
type wsp struct {
	ledger  *network.Ledger
	maxHops int
	labels  []label
	queue   []network.NodeID
}

// label is the best way to a node that a search has found so far.
type label struct {
	bottleneck network.Bandwidth // 0 until the node is reached
	hops       int32
	via        network.LinkID
}

func newWSP(ledger *network.Ledger, o Options) Router {
	return &wsp{ledger: ledger, maxHops: o.MaxHops}
}

func (w *wsp) Peek(r Request) (network.Path, bool) { return w.Route(r) }

func (w *wsp) Route(r Request) (network.Path, bool) {
	if !r.within(w.ledger) {
		return nil, false
	}
	graph := w.ledger.Graph()
	w.labels = grown(w.labels, graph.NumNodes())
	clear(w.labels)
	w.labels[r.Src].bottleneck = network.MaxBandwidth
	w.queue = append(w.queue[:0], r.Src)
	for next := 0; next < len(w.queue); next++ {
		at := w.labels[w.queue[next]]
		if int(at.hops) >= w.maxHops || at.hops > 0 && at.hops == w.labels[r.Dst].hops {
			break
		}
		for _, id := range graph.Out(w.queue[next]) {
			room, to := w.ledger.Room(id, r.Class), graph.Link(id).To
			if room < max(1, r.Bandwidth) {
				continue
			}
			offer := label{min(room, at.bottleneck), at.hops + 1, id}
			if known := &w.labels[to]; known.bottleneck == 0 {
				*known, w.queue = offer, append(w.queue, to)
			} else if known.hops == offer.hops && known.bottleneck < offer.bottleneck {
				*known = offer
			}
		}
	}
	path := appendLabelledPath(nil, graph, w.labels, r.Dst)
	return path, len(path) > 0
}

func (*wsp) LinksChanged([]network.LinkID) {}

// appendLabelledPath appends the links by which a search reached dst, if it did.
func appendLabelledPath(path network.Path, graph *network.Graph, labels []label, dst network.NodeID) network.Path {
	start := len(path)
	path = slices.Grow(path, int(labels[dst].hops))
	for at := labels[dst]; at.hops > 0; at = labels[graph.Link(at.via).From] {
		path = append(path, at.via)
	}
	slices.Reverse(path[start:])
	return path
}
