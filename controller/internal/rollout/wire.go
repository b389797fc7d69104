package rollout

import (
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// wire is the links' bandwidth as the switches have it, which trails the ledger.
type wire struct {
	// links is indexed by link id.
	links []linkLoad
	// hostLinks have ids that are no indexes.
	hostLinks map[network.LinkID]*linkLoad
	changed   part.Worklist[network.LinkID]
}

// linkLoad counts routes as claimed from when they are prepared until they are left, and as carried from their cutover.
type linkLoad struct{ claimed, carried network.Bandwidth }

func (w *wire) link(id network.LinkID) *linkLoad {
	if id.IsLeaf() {
		if w.hostLinks == nil {
			w.hostLinks = map[network.LinkID]*linkLoad{}
		}
		if w.hostLinks[id] == nil {
			w.hostLinks[id] = new(linkLoad)
		}
		return w.hostLinks[id]
	}
	if missing := int(id) + 1 - len(w.links); missing > 0 {
		w.links = append(w.links, make([]linkLoad, missing)...)
	}
	return &w.links[id]
}

// recharge brings the links up to date with a flow's routes. Packets take one of these, so a link that several share counts once.
func (w *wire) recharge(f *Flow) {
	carried := f.live.loads()
	for _, route := range f.leaving {
		carried = envelope(carried, route.Loads)
	}
	if !identical(carried, f.carried) {
		w.carry(f.carried, -1)
		w.carry(carried, 1)
	}
	claimed := envelope(carried, f.want.loads())
	if !identical(claimed, f.claimed) {
		w.claim(f.claimed, -1)
		w.claim(claimed, 1)
	}
	f.carried, f.claimed = carried, claimed
}

func (w *wire) carry(loads []Load, sign network.Bandwidth) {
	for _, load := range loads {
		w.link(load.Link).carried += sign * load.Bandwidth
	}
}

func (w *wire) claim(loads []Load, sign network.Bandwidth) {
	for _, load := range loads {
		w.link(load.Link).claimed += sign * load.Bandwidth
		w.changed.Add(load.Link)
	}
}

// Claimed is what best effort must leave to routes on a link.
func (r *Rollout) Claimed(id network.LinkID) network.Bandwidth { return r.wire.link(id).claimed }

// TakeChangedLinks returns the links that routes have come to or left since its last call.
func (r *Rollout) TakeChangedLinks() []network.LinkID { return r.wire.changed.TakeAll() }
