package flows

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/rollout"
)

// stage is how a flow stands with its client. How it stands with the switches is its rollout.Phase.
type stage uint8

const (
	undecided stage = iota
	// admitted flows are acknowledged once they are stored and confirmed.
	admitted
	acknowledged
	released
)

type flow struct {
	request
	stage    stage
	standing standing
	// newlySighted is set from a change of the sightings until the flow has followed it.
	newlySighted bool
	rollout      rollout.Flow

	// layout is the last that was whole. It is out of date while the flow lacks an address.
	layout    layout
	lacks     *missing
	sightings []sighting
	// witnessing is nil unless its stray packets are sampled.
	witnessing *witnessing

	createdAt, expiresAt time.Time
	// expiry releases the flow. Until retry, its rules are not tried again after a refusal.
	expiry, retry *deadline
	// reason says why the flow waits.
	reason string
	// failedAt is when a failure took its path, until it runs on another. It is nil otherwise.
	failedAt *time.Time

	// order is the one that made the flow, and watchers wait for its outcome.
	order    *order
	watchers []func(outcome)
	traffic  traffic
}

// outcome is what became of a request. It was admitted unless one of the fields is set.
type outcome struct {
	blocked *client.Blocked
	failure string
}

func byPriority(a, b *flow) int {
	return cmp.Or(cmp.Compare(b.Priority, a.Priority), cmp.Compare(a.ID, b.ID))
}

func (f *flow) visible() bool { return f.stage == admitted || f.stage == acknowledged }

// answerable flows have a client who has not been told of their admission, so it can still be taken back.
func (f *flow) answerable() bool { return f.stage == admitted && f.policy == "" }

func (f *flow) answer(result outcome) {
	watchers := f.watchers
	f.watchers, f.order = nil, nil
	for _, watch := range watchers {
		watch(result)
	}
}

func (s *Flows) find(id string) (*flow, error) {
	if f := s.byID[id]; f != nil && f.visible() {
		return f, nil
	}
	return nil, fmt.Errorf("flow %q: %w", id, client.ErrNotFound)
}

func (s *Flows) add(r request, seen []sighting) *flow {
	f := &flow{request: r, createdAt: s.Now(), sightings: seen}
	s.locate(f)
	s.index(f)
	f.rollout.Owner = f
	s.byID[f.ID] = f
	if f.policy != "" {
		s.byPolicy[f] = struct{}{}
	}
	return f
}

// index files a flow under those parts of its request that can be amended.
func (s *Flows) index(f *flow) {
	s.claims.add(&f.request)
	s.fileByAddress(f)
	if f.constrained() || f.selector.HasPrefix() {
		s.constrainedFlows[f] = struct{}{}
	}
	s.watch(f)
}

func (s *Flows) unindex(f *flow) {
	s.claims.remove(&f.request)
	s.unfileByAddress(f)
	delete(s.constrainedFlows, f)
	s.unwatch(f)
}

// remove forgets a flow. Its first rule goes at once, so that a new flow may take the same match.
func (s *Flows) remove(f *flow) {
	f.answer(outcome{failure: "it was released before it was set up"})
	s.core.Release(f.ID)
	wasDecided := f.stage != undecided
	f.stage = released
	if wasDecided {
		s.roll(s.rollout.Withdraw(&f.rollout))
		s.changed(f)
		s.solver.unreviewed = true
	}
	s.deadlines.cancel(f.expiry)
	s.deadlines.cancel(f.retry)
	delete(s.byID, f.ID)
	delete(s.byPolicy, f)
	delete(s.indirect, f)
	s.unindex(f)
}

func (s *Flows) fileByAddress(f *flow) {
	for _, ip := range f.addresses() {
		if s.byAddress[ip] == nil {
			s.byAddress[ip] = map[*flow]struct{}{}
		}
		s.byAddress[ip][f] = struct{}{}
	}
}

func (s *Flows) unfileByAddress(f *flow) {
	for _, ip := range f.addresses() {
		delete(s.byAddress[ip], f)
		if len(s.byAddress[ip]) == 0 {
			delete(s.byAddress, ip)
		}
	}
}

// Release ends a flow. The reply comes once that is stored, and the flow's first switch has confirmed it.
func (s *Flows) Release(call part.Call, id string) []part.Effect {
	f, err := s.find(id)
	if err != nil {
		return []part.Effect{part.Reply{Call: call, Err: err}}
	}
	s.rollout.Hold(&f.rollout)
	s.release(f, "")
	s.out.Emit(AwaitStore{flows: []*flow{f}, release: call})
	return s.out.Take()
}

func (s *Flows) release(f *flow, why string) {
	held, _ := s.core.Request(f.ID)
	for _, offer := range s.offers(held) {
		s.out.Emit(Ended{offer, s.Now().Sub(f.createdAt)})
	}
	s.remove(f)
	s.out.Report(client.Event{Kind: client.EventReleased, Flow: f.ID}, "Flow %s was released%s.", f.ID, why)
}

// confirmed acknowledges a flow now that the switches and the store have all that was decided about it.
func (s *Flows) confirmed(f *flow) {
	now := s.Now()
	if f.failedAt != nil && f.live() != nil {
		s.out.Emit(Rerouted{now.Sub(*f.failedAt)})
		f.failedAt = nil
	}
	if f.stage == admitted {
		f.stage = acknowledged
		s.countRequest(f.Priority, true)
		s.out.Emit(SetUp{now.Sub(f.createdAt)})
		s.startExpiry(f)
	}
	f.answer(outcome{})
}

// changed is for a flow whose wanted route, or reason, is new.
func (s *Flows) changed(f *flow) {
	s.recount(f)
	s.out.Emit(Save{f})
}

// Needs reports whether a flow has an address as one of its ends, or may need it as a gateway.
func (s *Flows) Needs(ip netip.Addr) bool { return len(s.byAddress[ip]) > 0 || s.config.IsGateway(ip) }

func (s *Flows) reprotect() {
	for _, f := range slices.SortedFunc(maps.Values(s.byID), byPriority) {
		s.apply(s.core.SetProtection(f.ID, s.protection(f.request)), cause{unprotects: true})
		s.recount(f)
	}
}

func (s *Flows) protection(r request) admission.Protection {
	switch {
	case r.Protect && r.policy == "":
		return admission.ProtectionRequired
	case s.wantsBackup(r):
		return admission.ProtectionPreferred
	}
	return admission.Unprotected
}

func (s *Flows) wantsBackup(r request) bool {
	from := s.config.Admission.ProtectFrom
	return r.Protect || from > 0 && r.Priority >= from
}
