package emulate

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"net"
	"net/netip"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// header packs the fields that a rule can match. It stands for a packet, for a
// match's values or for its mask, so that matching is plain bit arithmetic.
type header [headerLen]byte

// Offsets in a header. As in Open vSwitch, fields that no packet has both of share a place.
const (
	atInPort   = 0
	atEthDst   = 4
	atEthType  = 10
	atIPSrc    = 12 // IPv4 takes the first 4 bytes
	atIPDst    = 28
	atIPProto  = 44 // or ARP's operation
	atSrcPort  = 45 // or ICMP's type
	atDstPort  = 47
	atDSCP     = 49
	atFragment = 50
	atVLAN     = 51
	atEthSrc   = 53
	atNDTarget = 59
	headerLen  = 80 // whole words
)

var allOnes = bytes.Repeat([]byte{0xff}, 16)

func (h header) and(mask header) header {
	for i := 0; i < headerLen; i += 8 {
		binary.NativeEndian.PutUint64(h[i:], binary.NativeEndian.Uint64(h[i:])&binary.NativeEndian.Uint64(mask[i:]))
	}
	return h
}

func (h *header) put16(at int, value uint16) { binary.BigEndian.PutUint16(h[at:], value) }
func (h *header) get16(at int) uint16        { return binary.BigEndian.Uint16(h[at:]) }

func pack(m *openflow.Match) (h header) {
	binary.BigEndian.PutUint32(h[atInPort:], m.InPort)
	copy(h[atEthDst:], m.EthDst[:])
	copy(h[atEthSrc:], m.EthSrc[:])
	h.put16(atEthType, m.EthType)
	if m.EthType == openflow.EthTypeIPv6 {
		copy(h[atIPSrc:], m.IPv6Src[:])
		copy(h[atIPDst:], m.IPv6Dst[:])
	} else {
		copy(h[atIPSrc:], m.IPSrc[:])
		copy(h[atIPDst:], m.IPDst[:])
	}
	h[atIPProto] = m.IPProto | m.ARPOp
	h.put16(atSrcPort, m.SrcPort|uint16(m.ICMPType))
	h.put16(atDstPort, m.DstPort)
	h[atDSCP] = m.DSCP
	h[atFragment], _ = m.Fragment.Bits()
	tag, _ := m.VLAN.Bits()
	h.put16(atVLAN, tag)
	copy(h[atNDTarget:], m.NDTarget[:])
	return h
}

// split returns the bits that a match wants, and which bits it looks at.
func split(m *openflow.Match) (value, mask header) {
	exact := func(set bool, at, length int) {
		if set {
			copy(mask[at:], allOnes[:length])
		}
	}
	exact(m.InPort != 0, atInPort, 4)
	exact(m.EthDst != openflow.MAC{}, atEthDst, 6)
	exact(m.EthSrc != openflow.MAC{}, atEthSrc, 6)
	exact(m.EthType != 0, atEthType, 2)
	exact(m.IPProto|m.ARPOp != 0, atIPProto, 1)
	exact(m.SrcPort != 0 || m.ICMPType != 0, atSrcPort, 2)
	exact(m.DstPort != 0, atDstPort, 2)
	exact(m.HasDSCP, atDSCP, 1)
	exact(m.NDTarget != [16]byte{}, atNDTarget, 16)
	if m.EthDstMask != (openflow.MAC{}) {
		copy(mask[atEthDst:], m.EthDstMask[:])
	}
	copy(mask[atIPSrc:], net.CIDRMask(m.Src().Bits(), 128))
	copy(mask[atIPDst:], net.CIDRMask(m.Dst().Bits(), 128))
	mask.put16(atSrcPort, cmp.Or(m.SrcPortMask, mask.get16(atSrcPort)))
	mask.put16(atDstPort, cmp.Or(m.DstPortMask, mask.get16(atDstPort)))
	_, mask[atFragment] = m.Fragment.Bits()
	_, tagMask := m.VLAN.Bits()
	mask.put16(atVLAN, tagMask)
	return pack(m).and(mask), mask
}

// join undoes split.
func join(value, mask header) openflow.Match {
	m := openflow.Match{
		InPort:   binary.BigEndian.Uint32(value[atInPort:]),
		EthDst:   openflow.MAC(value[atEthDst:]),
		EthSrc:   openflow.MAC(value[atEthSrc:]),
		VLAN:     openflow.VLANOf(value.get16(atVLAN), mask.get16(atVLAN)),
		EthType:  value.get16(atEthType),
		IPProto:  value[atIPProto],
		Fragment: openflow.FragmentOf(value[atFragment], mask[atFragment]),
		DSCP:     value[atDSCP],
		HasDSCP:  mask[atDSCP] != 0,
		NDTarget: [16]byte(value[atNDTarget:]),
	}
	if ethMask := openflow.MAC(mask[atEthDst:]); ethMask != openflow.Broadcast {
		m.EthDstMask = ethMask
	}
	prefix := func(at int) netip.Prefix {
		length, _ := net.IPMask(mask[at : at+16]).Size()
		if m.EthType == openflow.EthTypeIPv6 {
			return netip.PrefixFrom(netip.AddrFrom16([16]byte(value[at:])), length)
		}
		return netip.PrefixFrom(netip.AddrFrom4([4]byte(value[at:])), length)
	}
	m.SetSrc(prefix(atIPSrc))
	m.SetDst(prefix(atIPDst))
	port := func(at int) (port, portMask uint16) {
		if mask.get16(at) == 0xffff && value.get16(at) != 0 {
			return value.get16(at), 0
		}
		return value.get16(at), mask.get16(at)
	}
	switch {
	case m.EthType == openflow.EthTypeARP:
		m.ARPOp, m.IPProto = m.IPProto, 0
	case hasPorts(m.IPProto):
		m.SrcPort, m.SrcPortMask = port(atSrcPort)
		m.DstPort, m.DstPortMask = port(atDstPort)
	default:
		m.ICMPType = uint8(value.get16(atSrcPort))
	}
	return m
}

func hasPorts(protocol uint8) bool {
	return protocol == openflow.ProtoTCP || protocol == openflow.ProtoUDP || protocol == openflow.ProtoSCTP
}
