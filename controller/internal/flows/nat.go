package flows

import (
	"net/netip"
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
)

// Behind a NAT a flow's packets have another source, so they match neither its rules nor its witness.
// What shows is that they enter its first leg, and not its last. Its witness then takes any source,
// and a packet that a router has forwarded under its own address is taken for one of them.

// A flow's packets have vanished if the last leg counted none in this many polls in which the first did.
const vanishedAfterPolls = 2

// trail follows whether a routed flow's packets get from its first leg to its last.
type trail struct {
	// The counters of the first leg's meter, the last leg's, and the one that this may share with other flows.
	first, last, shared uint64
	silentPolls         int
}

func (f *flow) trail() *trail {
	if f.traffic.trail == nil {
		f.traffic.trail = new(trail)
	}
	return f.traffic.trail
}

func (f *flow) vanishes() bool {
	return f.layout.routed && f.trail().silentPolls >= vanishedAfterPolls
}

func (t *trail) count(rules *pipeline.Route, leg int, packets uint64) {
	forward := rules.Legs[0].Selector
	isLast := rules.Legs[leg].Selector == forward && (leg+1 == len(rules.Legs) || rules.Legs[leg+1].Selector != forward)
	if leg == 0 && packets != t.first {
		t.first = packets
		t.silentPolls++
	}
	if isLast && packets != t.last {
		t.last = packets
		t.silentPolls = 0
	}
}

// SharedMetered takes the packets of a meter that a flow's leg shares with others.
func (s *Flows) SharedMetered(id string, packets uint64) {
	if f := s.byID[id]; f != nil && f.layout.routed && f.trail().shared != packets {
		f.trail().shared, f.trail().silentPolls = packets, 0
	}
}

// mayBeTranslated reports whether a flow's witness is to take any source.
func (f *flow) mayBeTranslated() bool {
	return f.strays() || slices.ContainsFunc(f.sightings, func(seen sighting) bool { return seen.as.IsValid() })
}

// strays reports whether packets leave a flow's legs short of the receiver. A policy starts another flow for those.
func (f *flow) strays() bool {
	return f.policy == "" && !f.selector.HasPrefix() && (f.vanishes() || f.layout.partial && f.traffic.hasCarried)
}

// sightTranslated reports whether a packet may belong to some flow, under a NAT's address.
func (s *Flows) sightTranslated(in hosts.Packet, seen sighting) (found bool) {
	seen.as = in.SrcIP
	sender := s.Hosts.Station(seen.from)
	atNAT := !in.FirstHand() && s.Hosts.Owner(part.Address{VLAN: in.VLAN, IP: in.SrcIP}) == sender
	for f := range s.byAddress[in.DstIP] {
		d := s.directions(&f.request)[0]
		if d.dst.IP != in.DstIP || !f.mayBeTranslated() || !d.selector.Covers(in.Frame) {
			continue
		}
		if len(f.layout.legs) > 0 && f.layout.legs[0].Next == seen.to {
			continue // Its own packets get there straight from their sender, so this NAT lies off its way.
		}
		if atNAT || slices.ContainsFunc(f.sightings, func(other sighting) bool { return other.as == in.SrcIP }) {
			s.sight(f, d, seen)
			found = true
		} else if f.witnessing != nil {
			f.witnessing.restUntil = seen.at.Add(witnessRest)
		}
	}
	return found
}

// borrowTranslations gives a flow the hops that another has learnt behind the same router. Its own
// packets may never show them, since the other's rules take them too.
func (s *Flows) borrowTranslations(f *flow) {
	d := s.directions(&f.request)[0]
	for other := range s.byAddress[d.dst.IP] {
		if other == f || other.selector.Dst != d.dst.IP || len(other.layout.legs) == 0 || other.layout.legs[0].Next != f.layout.legs[0].Next {
			continue
		}
		for _, seen := range other.sightings {
			if seen.as.IsValid() {
				seen.at = s.Now()
				s.sight(f, d, seen)
			}
		}
	}
}

// backThroughNAT completes the hops that replies have been seen to take. Until they reach a NAT they are addressed
// to it, so no witness sees them. They are taken to retrace the flow's hops, and all of those if none of theirs is known.
func (s *Flows) backThroughNAT(d direction, seen []sighting, sighted []hop) []hop {
	var retraced []hop
	for _, out := range slices.Backward(seen) {
		from, to := s.Hosts.Station(out.to), s.Hosts.Station(out.from)
		if !out.reverse && from != nil && to != nil && (out.as.IsValid() || len(retraced) > 0 && len(sighted) == 0) {
			retraced = append(retraced, hop{from: from, to: to, disguise: d.disguise(out.as)})
		}
	}
	return append(retraced, slices.DeleteFunc(sighted, func(h hop) bool {
		return slices.ContainsFunc(retraced, func(other hop) bool { return other.from == h.from })
	})...)
}

// disguise selects a direction's packets with another address in place of the flow's sender, if that is valid.
func (d direction) disguise(as netip.Addr) []pipeline.Selector {
	if !as.IsValid() {
		return nil
	}
	if d.reverse {
		return []pipeline.Selector{d.selector.Between(d.src.IP, as, pipeline.Guessed)}
	}
	return []pipeline.Selector{d.selector.Between(as, d.dst.IP, pipeline.Guessed)}
}
