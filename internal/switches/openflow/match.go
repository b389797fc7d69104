package openflow

import (
	"fmt"
	"math"
	"math/bits"
	"net/netip"
	"strings"
)

// Values of Match.EthType, IPProto, ICMPType and ARPOp.
const (
	EthTypeIPv4 = 0x0800
	EthTypeARP  = 0x0806
	EthTypeIPv6 = 0x86dd
	EthTypeLLDP = 0x88cc

	ProtoICMP   = 1
	ProtoTCP    = 6
	ProtoUDP    = 17
	ProtoICMPv6 = 58
	ProtoSCTP   = 132

	NeighborSolicitation  = 135
	NeighborAdvertisement = 136

	ARPRequest = 1
	ARPReply   = 2
)

// Match selects packets. A zero field matches anything. A switch refuses IP
// fields without EthType, and ports without IPProto. No bit of a field may be
// set outside its mask.
type Match struct {
	InPort     uint32
	EthDst     MAC
	EthDstMask MAC // zero for an exact match
	EthSrc     MAC
	VLAN       VLAN
	EthType    uint16 // behind the VLAN tag, if there is one

	// SetSrc and SetDst fill these in. With EthTypeARP they are the sender and the target.
	IPSrc, IPDst     [4]byte
	IPv6Src, IPv6Dst [16]byte
	SrcBits, DstBits uint8 // prefix lengths; zero for an exact match, unless the address is zero

	IPProto                  uint8
	Fragment                 Fragment
	SrcPort, DstPort         uint16 // TCP, UDP or SCTP, by IPProto
	SrcPortMask, DstPortMask uint16 // zero for an exact match, unless the port is zero
	DSCP                     uint8
	HasDSCP                  bool

	ARPOp    uint8
	ICMPType uint8    // ICMP or ICMPv6, by IPProto
	NDTarget [16]byte // with an ICMPType of neighbour discovery

	// Other holds all further fields as they were on the wire, so that a rule
	// read from a switch can be named in a strict delete.
	Other string
}

// VLAN selects frames by their outer 802.1Q tag.
type VLAN uint16

// The values of a VLAN, besides those of Tagged.
const (
	Untagged VLAN = 0x2000
	AnyTag   VLAN = 0x4000

	tagPresent = 0x1000
	tagID      = 0x0fff
)

// Tagged selects the frames of one VLAN.
func Tagged(id uint16) VLAN { return VLAN(tagPresent | id&tagID) }

// ID undoes Tagged. It is 0 for the other values.
func (v VLAN) ID() uint16 { return uint16(v & tagID) }

// Bits returns the value and the mask of OpenFlow's field for it, in which 0x1000 stands for a tag.
func (v VLAN) Bits() (value, mask uint16) {
	switch v {
	case 0:
		return 0, 0
	case Untagged:
		return 0, tagPresent | tagID
	case AnyTag:
		return tagPresent, tagPresent
	}
	return uint16(v), tagPresent | tagID
}

// Fragment selects IP packets by whether they are fragments. It is an extension of Open vSwitch.
type Fragment uint8

// The values of a Fragment.
const (
	Unfragmented Fragment = iota + 1
	FirstFragment
	LaterFragment // has no ports, so a switch refuses to match them too
	AnyFragment
	NoLaterFragment
)

var fragments = [...]struct {
	name        string
	value, mask uint8
}{
	Unfragmented:    {"no", 0, 3},
	FirstFragment:   {"first", 1, 3},
	LaterFragment:   {"later", 3, 3},
	AnyFragment:     {"yes", 1, 1},
	NoLaterFragment: {"not_later", 0, 2},
}

// Bits returns the value and the mask of Open vSwitch's field: 1 is any fragment, and 2 a later one.
func (f Fragment) Bits() (value, mask uint8) { return fragments[f].value, fragments[f].mask }

// SetSrc matches the source against an IPv4 or IPv6 prefix. It leaves EthType to the caller.
func (m *Match) SetSrc(p netip.Prefix) { m.IPSrc, m.IPv6Src, m.SrcBits = splitPrefix(p) }

// SetDst is SetSrc for the destination.
func (m *Match) SetDst(p netip.Prefix) { m.IPDst, m.IPv6Dst, m.DstBits = splitPrefix(p) }

// Src returns the sources that match, in the family of EthType. Its length is 0 if all do.
func (m Match) Src() netip.Prefix { return m.prefix(m.IPSrc, m.IPv6Src, m.SrcBits) }

// Dst is Src for the destination.
func (m Match) Dst() netip.Prefix { return m.prefix(m.IPDst, m.IPv6Dst, m.DstBits) }

func splitPrefix(p netip.Prefix) (v4 [4]byte, v6 [16]byte, length uint8) {
	address := p.Masked().Addr()
	if address.Is4() {
		v4 = address.As4()
	} else {
		v6 = address.As16()
	}
	if p.IsSingleIP() && !address.IsUnspecified() {
		return v4, v6, 0
	}
	return v4, v6, uint8(max(p.Bits(), 0))
}

func (m *Match) prefix(v4 [4]byte, v6 [16]byte, length uint8) netip.Prefix {
	address := netip.AddrFrom4(v4)
	// An address of the wrong family is better refused by the switch than left out.
	if v6 != [16]byte{} || m.EthType == EthTypeIPv6 && v4 == [4]byte{} {
		address = netip.AddrFrom16(v6)
	}
	if length == 0 && !address.IsUnspecified() {
		return netip.PrefixFrom(address, address.BitLen())
	}
	return netip.PrefixFrom(address, min(int(length), address.BitLen()))
}

// MaskedPort is a value for Match.SrcPort and SrcPortMask, or for DstPort and DstPortMask.
type MaskedPort struct{ Port, Mask uint16 }

// PortRange returns the fewest masked ports that cover first to last and nothing else: at most 30.
func PortRange(first, last uint16) []MaskedPort {
	var ports []MaskedPort
	for next := uint32(first); next <= uint32(last); {
		size := uint32(1) << min(bits.TrailingZeros32(next), bits.Len32(uint32(last)-next+1)-1)
		ports = append(ports, maskedPort(uint16(next), ^uint16(size-1)))
		next += size
	}
	return ports
}

func maskedPort(port, mask uint16) MaskedPort {
	if mask == math.MaxUint16 && port != 0 {
		mask = 0
	}
	return MaskedPort{port, mask}
}

// String writes the match in ovs-ofctl's syntax.
func (m Match) String() string {
	var f fields
	f.add(m.InPort != 0, "in_port=%s", portName(m.InPort))
	f.add(m.EthDstMask != MAC{}, "eth_dst=%s/%s", m.EthDst, m.EthDstMask)
	f.add(m.EthDstMask == MAC{} && m.EthDst != MAC{}, "eth_dst=%s", m.EthDst)
	f.add(m.EthSrc != MAC{}, "eth_src=%s", m.EthSrc)
	tag, tagMask := m.VLAN.Bits()
	f.add(m.VLAN != 0, "vlan_tci=%#04x/%#04x", tag, tagMask)
	f.add(m.EthType != 0, "eth_type=%#04x", m.EthType)
	f.addPrefix(m.addressFields(m.Src()).srcName, m.Src())
	f.addPrefix(m.addressFields(m.Dst()).dstName, m.Dst())
	f.add(m.ARPOp != 0, "arp_op=%d", m.ARPOp)
	f.add(m.HasDSCP, "ip_dscp=%d", m.DSCP)
	f.add(m.IPProto != 0, "ip_proto=%d", m.IPProto)
	f.add(m.Fragment != 0, "ip_frag=%s", fragments[m.Fragment].name)
	f.addPort(m.portFields().srcName, m.SrcPort, m.SrcPortMask)
	f.addPort(m.portFields().dstName, m.DstPort, m.DstPortMask)
	f.add(m.ICMPType != 0 && m.IPProto != ProtoICMPv6, "icmp_type=%d", m.ICMPType)
	f.add(m.ICMPType != 0 && m.IPProto == ProtoICMPv6, "icmpv6_type=%d", m.ICMPType)
	f.add(m.NDTarget != [16]byte{}, "nd_target=%s", netip.AddrFrom16(m.NDTarget))
	f.add(m.Other != "", "other=%x", m.Other)
	return f.String()
}

// fields builds a comma-separated list in ovs-ofctl's syntax.
type fields []string

func (f *fields) add(present bool, format string, args ...any) {
	if present {
		*f = append(*f, fmt.Sprintf(format, args...))
	}
}

func (f *fields) addPrefix(name string, p netip.Prefix) {
	f.add(p.IsSingleIP(), "%s=%s", name, p.Addr())
	f.add(!p.IsSingleIP() && p.Bits() > 0, "%s=%s", name, p)
}

func (f *fields) addPort(name string, port, mask uint16) {
	f.add(mask == 0 && port != 0, "%s=%d", name, port)
	f.add(mask != 0, "%s=%#x/%#x", name, port, mask)
}

func (f *fields) String() string { return strings.Join(*f, ",") }
