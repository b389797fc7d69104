package topology

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/validate"
)

// capacities are the settings that give cables their capacity.
type capacities struct {
	config Config
	// byKey holds what was set through the API; overrides lists the same in order.
	byKey     map[client.Capacity]client.Capacity
	overrides []client.Capacity
	// proposals are on their way to the store, oldest first.
	proposals [][]client.Capacity
}

func newCapacities() capacities { return capacities{byKey: map[client.Capacity]client.Capacity{}} }

// StoreOverride asks to store a capacity that was set through the API, or to erase one that sets nothing.
type StoreOverride struct{ Setting client.Capacity }

// Overrides lists the capacities that were set through the API. Callers must not change the slice.
func (t *Topology) Overrides() []client.Capacity { return t.settings.overrides }

// Propose starts to set capacities. They may preempt flows, so they take effect only once they are stored.
func (t *Topology) Propose(settings []client.Capacity) []part.Effect {
	settings = t.settings.complete(settings)
	t.settings.proposals = append(t.settings.proposals, settings)
	for _, setting := range settings {
		t.out.Emit(StoreOverride{setting})
	}
	return t.out.Take()
}

// complete fills in the capacity or the delay that each setting leaves as it was.
func (s *capacities) complete(settings []client.Capacity) []client.Capacity {
	latest := maps.Clone(s.byKey)
	for _, setting := range slices.Concat(s.proposals...) {
		latest[validate.CapacityKey(setting)] = setting
	}
	completed := slices.Clone(settings)
	for i, setting := range settings {
		if !validate.Withdraws(setting) {
			former := latest[validate.CapacityKey(setting)]
			completed[i].Capacity, completed[i].Delay = cmp.Or(setting.Capacity, former.Capacity), cmp.Or(setting.Delay, former.Delay)
		}
	}
	return completed
}

// Conclude ends the oldest proposal, which was stored or failed to be.
func (t *Topology) Conclude(stored bool) []part.Effect {
	proposal := t.settings.proposals[0]
	t.settings.proposals = t.settings.proposals[1:]
	if stored {
		t.Override(proposal)
		return t.out.Take()
	}
	// A later proposal's record is waiting to be written, and must not be replaced by the old value.
	superseded := map[client.Capacity]bool{}
	for _, setting := range slices.Concat(t.settings.proposals...) {
		superseded[validate.CapacityKey(setting)] = true
	}
	for _, setting := range proposal {
		if key := validate.CapacityKey(setting); !superseded[key] {
			t.out.Emit(StoreOverride{cmp.Or(t.settings.byKey[key], key)})
		}
	}
	return t.out.Take()
}

// Override sets capacities that are stored already. Its Effects come with those of the next event.
func (t *Topology) Override(settings []client.Capacity) {
	s := &t.settings
	for _, setting := range settings {
		if key := validate.CapacityKey(setting); validate.Withdraws(setting) {
			delete(s.byKey, key)
		} else {
			s.byKey[key] = setting
		}
	}
	s.overrides = slices.SortedFunc(maps.Values(s.byKey), func(a, b client.Capacity) int {
		a, b = validate.CapacityKey(a), validate.CapacityKey(b)
		return cmp.Or(cmp.Compare(a.Switch, b.Switch), slices.Compare(a.Between[:], b.Between[:]), cmp.Compare(a.Port, b.Port))
	})
	t.resizeAll()
}
