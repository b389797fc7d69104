package flows

import (
	"cmp"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
)

// Routers are learnt from a flow's own packets. Those that its first rules miss go on as best
// effort, and a witness rule samples them. A leg delivers only what best effort would, to the
// same host, so a wrong guess can waste a reservation but cannot change who reaches whom.
const (
	maxHops = 16
	// So many flows have a witness at their first switch. Past a router or a bridge they have one at every switch, up to so many in all.
	maxWitnessed = 1000
	maxWitnesses = 10_000
	// A witness whose sample taught nothing is taken out for witnessRest.
	witnessRest = 2 * time.Second
	// A flow whose packets take turns between routers follows them at most this often.
	sightingLasts = time.Second
)

// sighting is a hop that a flow's packets have been seen to take. They lose one TTL at each router.
type sighting struct {
	reverse  bool
	from, to part.Station
	ttl      uint8
	// as is their source there, if a NAT has changed it.
	as netip.Addr
	at time.Time
}

func (seen sighting) is(h hop) bool {
	as := func(disguise pipeline.Selector) bool { return disguise.Src == seen.as }
	return h.from.Station == seen.from && h.to.Station == seen.to && (!seen.as.IsValid() || slices.ContainsFunc(h.disguise, as))
}

// witnessing is how a flow's stray packets are sampled.
type witnessing struct {
	switches  []part.DPID
	anySource bool
	restUntil time.Time
	bypass    bypass
}

// witnesses holds the flows that have witnesses, or rest from them.
type witnesses struct {
	flows map[*flow]struct{}
	// prefixes are those of them that have one.
	prefixes []*flow
	// placed counts them on all switches.
	placed int
}

// Sample takes an IP packet that came from a host, and that no flow has carried.
func (s *Flows) Sample(in hosts.Packet) []part.Effect {
	if s.Hosts.Station(in.To()) == nil || s.Hosts.Station(in.From()) == nil || in.SrcIP == in.DstIP {
		return nil
	}
	seen := sighting{from: in.From(), to: in.To(), ttl: in.TTL, at: s.Now()}
	s.sightBypass(in)
	f, d := s.bestFlowFor(in)
	if f != nil {
		seen.reverse = d.reverse
		s.sight(f, d, seen)
	} else if !s.sightTranslated(in, seen) {
		s.police(in, seen)
	}
	return s.out.Take()
}

// bestFlowFor returns the flow that would get a packet, were it addressed as that flow expects.
func (s *Flows) bestFlowFor(in hosts.Packet) (best *flow, which direction) {
	// Only a router takes packets to another VLAN. It may well be listed there as the host of their source.
	forwarded := !in.FirstHand() || s.Hosts.Find(part.Address{VLAN: in.VLAN, IP: in.SrcIP}) != s.Hosts.Station(in.From())
	for f := range s.byAddress[in.SrcIP] {
		for _, d := range s.directions(&f.request) {
			inVLAN := in.VLAN == d.src.VLAN || f.layout.routed && forwarded
			covered := !d.selector.HasPrefix() && d.src.IP == in.SrcIP && d.dst.IP == in.DstIP && inVLAN && d.selector.Covers(in.Frame)
			if covered && (best == nil || d.selector.Outranks(which.selector)) {
				best, which = f, d
			}
		}
	}
	if policy := s.policyFor(in.Frame); best != nil && policy != nil && best.policy != "" && pipeline.Select(policy.Match).Outranks(which.selector) {
		return nil, direction{}
	}
	return best, which
}

func (s *Flows) sight(f *flow, d direction, seen sighting) {
	sameSender := func(other sighting) bool {
		return other.reverse == seen.reverse && (other.from == seen.from || other.ttl == seen.ttl)
	}
	hops, _ := s.way(d, f.sightings)
	known := slices.ContainsFunc(hops, seen.is)
	recent := slices.ContainsFunc(f.sightings, func(other sighting) bool { return sameSender(other) && seen.at.Sub(other.at) < sightingLasts })
	// Unless a router is known to be on the way, only the sender can show one.
	sender := s.Hosts.Find(d.src)
	believable := f.layout.routed || sender == nil || sender.Station == seen.from
	if known || recent || !believable || len(f.sightings) >= maxHops {
		if f.witnessing != nil && !known {
			f.witnessing.restUntil = seen.at.Add(witnessRest)
		}
		return
	}
	// Nothing comes after a hop to the receiver, and no other hop leads to the same station.
	receiver := s.Hosts.Owner(d.dst)
	arrives := receiver != nil && receiver.Station == seen.to
	f.sightings = slices.DeleteFunc(slices.Clone(f.sightings), func(other sighting) bool {
		return sameSender(other) || other.reverse == seen.reverse && (other.to == seen.to || arrives && other.ttl < seen.ttl)
	})
	// A hop that follows from the addresses is not kept, so that the flow goes on following those.
	if configured, _ := s.configuredWay(d); !slices.ContainsFunc(configured, seen.is) {
		f.sightings = append(f.sightings, seen)
	}
	slices.SortStableFunc(f.sightings, func(a, b sighting) int { return cmp.Compare(b.ttl, a.ttl) })
	f.newlySighted = true
	s.displaced.Add(f)
}

// watch gives a flow witnesses from the next Tick on, if there are not too many.
func (s *Flows) watch(f *flow) {
	if len(s.witnesses.flows) < maxWitnessed {
		s.witnesses.flows[f], f.witnessing = struct{}{}, &witnessing{}
		if f.selector.HasPrefix() {
			s.witnesses.prefixes = append(s.witnesses.prefixes, f)
		}
	}
}

func (s *Flows) unwatch(f *flow) {
	if f.witnessing != nil {
		s.moveWitness(f, nil)
		delete(s.witnesses.flows, f)
		s.witnesses.prefixes = slices.DeleteFunc(s.witnesses.prefixes, func(other *flow) bool { return other == f })
		f.witnessing = nil
	}
}

func (s *Flows) placeWitnesses(now time.Time) {
	everywhere := sync.OnceValue(func() (all []part.DPID) {
		for _, sw := range s.Topology.Switches() {
			all = append(all, sw.DPID)
		}
		return all
	})
	for f := range s.witnesses.flows {
		w := f.witnessing
		if f.strays() {
			s.borrowTranslations(f)
		}
		var wanted []part.DPID
		switch {
		case len(f.layout.legs) == 0 || now.Before(w.restUntil):
		case (f.layout.routed || f.layout.bridged) && (len(w.switches) > 1 || s.witnesses.placed+len(everywhere()) <= maxWitnesses):
			wanted = everywhere()
		default:
			wanted = []part.DPID{f.layout.legs[0].From.Switch}
		}
		if !slices.Equal(w.switches, wanted) || w.anySource != f.mayBeTranslated() {
			s.moveWitness(f, wanted)
		}
	}
}

func (s *Flows) moveWitness(f *flow, wanted []part.DPID) {
	w := f.witnessing
	formerly := w.anySource
	w.anySource = f.mayBeTranslated()
	for _, d := range s.directions(&f.request) {
		if d.reverse && d.selector.HasPrefix() {
			continue
		}
		s.out.Emit(Witness{pipeline.Witness{Selector: d.selector, AnySource: w.anySource, Switches: wanted}, true})
		s.out.Emit(Witness{pipeline.Witness{Selector: d.selector, AnySource: formerly, Switches: w.switches}, false})
	}
	s.witnesses.placed += len(wanted) - len(w.switches)
	w.switches = wanted
}
