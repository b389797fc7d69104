package flows

import (
	"cmp"
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
)

// hop is a frame's way from one host to the next: from the sender or a router, to a router or the receiver.
type hop struct {
	from, to *hosts.Host
	// disguise selects the packets as they are if the router at one end translates addresses.
	disguise []pipeline.Selector
	// receivers are those of a prefix that several stations share; see gather.
	receivers []pipeline.Receiver
}

// missing is an address that a flow needs, and that no host is known to have.
type missing struct {
	hosts.Question
	// field is the request's that leads to it.
	field   string
	gateway bool
	// name is set, and there is no Question, if it is a switch or all of a prefix.
	name string
}

func (m *missing) String() string {
	if m.name != "" {
		return m.name
	}
	if m.gateway {
		return "gateway " + m.For.String()
	}
	return "host " + m.For.String()
}

// way returns the hops of one direction of a flow. Those that its packets have been seen to take outrank the config's.
func (s *Flows) way(d direction, seen []sighting) ([]hop, *missing) {
	configured, lacks := s.configuredWay(d)
	var hops []hop
	for _, sighted := range seen {
		if from, to := s.senderOf(sighted, d), s.Hosts.Station(sighted.to); sighted.reverse == d.reverse && from != nil && to != nil {
			hops = append(hops, hop{from: from, to: to, disguise: d.disguise(sighted.as)})
		}
	}
	if d.reverse {
		hops = s.backThroughNAT(d, seen, hops)
	}
	switch {
	case len(hops) == 0 && len(lacks) > 0:
		return nil, &lacks[0]
	case len(hops) == 0:
		return configured, nil
	}
	sender := s.host(d.src)
	for _, h := range configured {
		i := slices.IndexFunc(hops, func(other hop) bool { return other.from == h.from || other.to == h.to })
		switch {
		case i >= 0 && hops[i].from == h.from && hops[i].to == h.to:
			if hops[i].disguise == nil {
				hops[i] = h
			}
		case i >= 0:
		case h.from == sender:
			hops = slices.Insert(hops, 0, h)
		default:
			hops = append(hops, h)
		}
	}
	return hops, nil
}

// senderOf lets a flow's first hop follow its source address to another host.
func (s *Flows) senderOf(seen sighting, d direction) *hosts.Host {
	first := frame.Frame{TTL: seen.ttl}.FirstHand() && !seen.as.IsValid()
	if owner := s.Hosts.Owner(d.src); first && owner != nil {
		return owner
	}
	return s.Hosts.Station(seen.from)
}

// configuredWay leads through the gateways of the subnets that a direction leaves and enters, or else straight to the receiver.
func (s *Flows) configuredWay(d direction) (hops []hop, lacks []missing) {
	if d.selector.HasPrefix() {
		return s.prefixWay(d)
	}
	find := func(address, near part.Address, field string, gateway bool) *hosts.Host {
		h := s.host(address)
		if h == nil {
			lacks = append(lacks, missing{Question: hosts.Question{For: address, Near: near.IP}, field: field, gateway: gateway})
		}
		return h
	}
	src, dst := d.src, d.dst
	srcField, dstField := d.fields()
	leaves, enters := s.config.SubnetOf(src.IP, src.VLAN), s.config.SubnetOf(dst.IP, dst.VLAN)
	if leaves != enters && leaves != nil && src.IP != leaves.Gateway {
		gateway := part.Address{VLAN: src.VLAN, IP: leaves.Gateway}
		h := hop{from: find(src, gateway, srcField, false), to: find(gateway, src, srcField, true)}
		if d.reverse {
			h.disguise = d.disguise(gateway.IP)
		}
		hops = append(hops, h)
	}
	if leaves != enters && enters != nil && dst.IP != enters.Gateway {
		gateway := part.Address{VLAN: dst.VLAN, IP: enters.Gateway}
		to := find(dst, gateway, dstField, false)
		h := hop{from: find(gateway, dst, dstField, true), to: to}
		if !d.reverse {
			h.disguise = d.disguise(gateway.IP)
		}
		hops = append(hops, h)
	}
	if len(hops) == 0 {
		hops = []hop{{from: find(src, dst, srcField, false), to: find(dst, src, dstField, false)}}
	}
	return slices.DeleteFunc(hops, func(h hop) bool { return h.from == nil || h.to == nil }), lacks
}

// host returns nil for an address in one of the config's subnets that has only been seen coming through a router.
func (s *Flows) host(address part.Address) *hosts.Host {
	if s.Hosts.Relayed(address) && s.config.SubnetOf(address.IP, address.VLAN) != nil {
		return nil
	}
	return s.Hosts.Find(address)
}

// receiver returns a request's receiver, which a router may have in another VLAN than the sender.
func (s *Flows) receiver(r *request) part.Address {
	dst := part.Address{VLAN: r.Match.VLAN, IP: r.selector.Dst}
	if subnet := s.config.SubnetOf(dst.IP, dst.VLAN); subnet != nil && !subnet.Prefix.Contains(r.selector.Src) {
		dst.VLAN = cmp.Or(subnet.VLAN, dst.VLAN)
	}
	return dst
}
