package flows

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/validate"
)

// A prefix stands for the hosts that are known to have its addresses, at one switch. Its
// flow takes only frames that are addressed to those, and follows as more become known.

// maxReceivers bounds the first rules of a prefix that several stations share.
const maxReceivers = 1024

// side is the src or the dst of a request.
type side struct {
	prefix netip.Prefix
	vlan   uint16
	// other is the opposite side, whose hosts are not this one's if it is the narrower.
	other netip.Prefix
	// anchor is the switch at which a prefix was found before, or 0.
	anchor part.DPID
}

func (d direction) sides() (src, dst side) {
	from, to := d.selector.Sources(), d.selector.Destinations()
	return side{from, d.src.VLAN, to, d.anchors[0]}, side{to, d.dst.VLAN, from, d.anchors[1]}
}

// subnetOf returns the config's subnet that holds all of a side, or nil.
func (s *Flows) subnetOf(end side) *config.Subnet {
	subnet := s.config.SubnetOf(end.prefix.Addr(), end.vlan)
	if subnet != nil && subnet.Prefix.Bits() > end.prefix.Bits() {
		return nil
	}
	return subnet
}

// members lists the known addresses of a prefix: those at its switch, and the strays at others. Gateways are neither.
func (s *Flows) members(end side) (here, strays []part.Address) {
	all := slices.DeleteFunc(s.Hosts.Within(end.prefix, end.vlan), func(a part.Address) bool {
		return s.host(a) == nil || s.isRouters(a) || end.other.Bits() > end.prefix.Bits() && end.other.Contains(a.IP)
	})
	atAnchor := func(a part.Address) bool { return s.Hosts.Find(a).At.Switch == end.anchor }
	if len(all) > 0 && !slices.ContainsFunc(all, atAnchor) {
		end.anchor = s.Hosts.Find(all[0]).At.Switch
	}
	for _, address := range all {
		if atAnchor(address) {
			here = append(here, address)
		} else {
			strays = append(strays, address)
		}
	}
	return here, strays
}

// isRouters reports whether an address is a gateway, or the first of an IPv6 subnet, for which all its routers answer.
func (s *Flows) isRouters(a part.Address) bool {
	if s.config.IsGateway(a.IP) {
		return true
	}
	subnet := s.config.SubnetOf(a.IP, a.VLAN)
	// RFC 6164 gives that address to a host where the subnet has only two.
	return subnet != nil && a.IP.Is6() && a.IP == subnet.Prefix.Addr() && subnet.Prefix.Bits() < 127
}

// gather returns one host that stands for all of a prefix, or nil if none is known. Its port
// is 0 if they are at several, and there are receivers if they are several stations.
func (s *Flows) gather(end side) (*hosts.Host, []pipeline.Receiver) {
	here, _ := s.members(end)
	if len(here) == 0 {
		return nil, nil
	}
	first := s.Hosts.Find(here[0])
	if !slices.ContainsFunc(here, func(a part.Address) bool { return s.Hosts.Find(a) != first }) {
		return first, nil
	}
	all := &hosts.Host{Station: part.Station{VLAN: end.vlan}, At: first.At}
	var receivers []pipeline.Receiver
	for _, address := range here[:min(len(here), maxReceivers)] {
		h := s.Hosts.Find(address)
		receivers = append(receivers, pipeline.Receiver{IP: address.IP, Station: h.Station, Port: h.At.Port})
		if h.At != first.At {
			all.At.Port = 0
		}
	}
	return all, receivers
}

// prefixWay is configuredWay for a direction with a prefix at either end.
func (s *Flows) prefixWay(d direction) (hops []hop, lacks []missing) {
	src, dst := d.sides()
	srcField, dstField := d.fields()
	find := func(end side, field string, gateway bool) (h *hosts.Host, receivers []pipeline.Receiver) {
		m := missing{Question: hosts.Question{For: part.Address{VLAN: end.vlan, IP: end.prefix.Addr()}}, field: field, gateway: gateway}
		if end.prefix.IsSingleIP() {
			h = s.host(m.For)
		} else {
			h, receivers = s.gather(end)
			m.For, m.name = part.Address{}, "every host in "+end.prefix.String()
		}
		if h == nil {
			lacks = append(lacks, m)
		}
		return h, receivers
	}
	add := func(from, to side, fromField, toField string) {
		var h hop
		h.from, _ = find(from, fromField, from != src)
		h.to, h.receivers = find(to, toField, to != dst)
		hops = append(hops, h)
	}
	leaves, enters := s.subnetOf(src), s.subnetOf(dst)
	if gateway, isOther := gatewayOf(leaves, src); isOther && leaves != enters {
		add(src, gateway, srcField, srcField)
		if d.reverse && src.prefix.IsSingleIP() {
			hops[0].disguise = d.disguise(leaves.Gateway)
		}
	}
	if gateway, isOther := gatewayOf(enters, dst); isOther && leaves != enters {
		add(gateway, dst, dstField, dstField)
		if !d.reverse && dst.prefix.IsSingleIP() {
			hops[len(hops)-1].disguise = d.disguise(enters.Gateway)
		}
	}
	if len(hops) == 0 {
		add(src, dst, srcField, dstField)
	}
	return slices.DeleteFunc(hops, func(h hop) bool { return h.from == nil || h.to == nil }), lacks
}

// gatewayOf reports false if there is no subnet, or the side is its gateway.
func gatewayOf(subnet *config.Subnet, end side) (side, bool) {
	if subnet == nil {
		return side{}, false
	}
	gateway := side{prefix: netip.PrefixFrom(subnet.Gateway, subnet.Gateway.BitLen()), vlan: end.vlan}
	return gateway, gateway.prefix != end.prefix
}

// cover is how a layout meets a flow's prefixes.
type cover struct {
	// anchors are their switches, and leftOut says which of their hosts the legs do not reach.
	anchors [2]part.DPID
	leftOut *client.FieldError
}

func (l *layout) leftOut() *client.FieldError {
	if l.cover == nil {
		return nil
	}
	return l.cover.leftOut
}

// coverPrefixes notes where a request's prefixes are, and which of their hosts its legs leave out.
func (s *Flows) coverPrefixes(l *layout, d direction, hops []hop) {
	l.cover = cmp.Or(l.cover, new(cover))
	src, dst := d.sides()
	reached := [2]part.End{hops[0].from.At, hops[len(hops)-1].to.At}
	l.routed = l.routed || s.subnetOf(src) != s.subnetOf(dst)
	for i, end := range [2]side{src, dst} {
		if end.prefix.IsSingleIP() || d.reverse {
			continue
		}
		here, strays := s.members(end)
		l.cover.anchors[i] = reached[i].Switch
		switch {
		case len(here) == 0 || s.subnetOf(end) == nil && l.routed: // it lies beyond a gateway
		case len(strays) > 0:
			l.cover.leftOut = validate.Errorf([2]string{"src", "dst"}[i], "%s has %s at %s and %s at %s, and a prefix must lie behind one switch",
				end.prefix, here[0], s.Topology.Name(s.Hosts.Find(here[0]).At.Switch), strays[0], s.Topology.Name(s.Hosts.Find(strays[0]).At.Switch))
			if s.subnetOf(end) == nil {
				l.cover.leftOut.Message += "; if one of them is its router, give the config the subnets and their gateways"
			}
		case len(here) > maxReceivers && reached[i].Port == 0:
			l.cover.leftOut = validate.Errorf([2]string{"src", "dst"}[i], "%s has %d hosts, and a prefix can have %d", end.prefix, len(here), maxReceivers)
		}
	}
}

// through returns receivers as they are for a leg that ends at a bridge's port.
func through(receivers []pipeline.Receiver, port uint32) []pipeline.Receiver {
	receivers = slices.Clone(receivers)
	for i := range receivers {
		receivers[i].Port = port
	}
	return receivers
}

// checkLayout refuses a new request whose prefixes or constraints do not suit where its hosts are.
func (s *Flows) checkLayout(r *request) *client.FieldError {
	if !r.constrained() && !r.selector.HasPrefix() {
		return nil
	}
	found, lacks := s.layOut(r, nil)
	switch {
	case found.leftOut() != nil:
		return found.leftOut()
	case lacks != nil && lacks.name != "" && lacks.field != "via":
		return &client.FieldError{Field: lacks.field, Message: fmt.Sprintf(
			"no host in that prefix is known, or answers, on the %d connected switches; if it lies behind a router, give the config the subnets and their gateways", s.Switches.Connected())}
	}
	return s.checkConstraints(r, found.legs)
}
