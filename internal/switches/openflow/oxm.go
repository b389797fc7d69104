package openflow

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"net"
	"net/netip"
)

const matchOXM = 1

// OXM headers without a mask: class, field and length.
const (
	oxmBasic      = 0x8000 << 16
	oxmInPort     = oxmBasic | 0<<9 | 4
	oxmEthDst     = oxmBasic | 3<<9 | 6
	oxmEthSrc     = oxmBasic | 4<<9 | 6
	oxmEthType    = oxmBasic | 5<<9 | 2
	oxmVLAN       = oxmBasic | 6<<9 | 2
	oxmDSCP       = oxmBasic | 8<<9 | 1
	oxmIPProto    = oxmBasic | 10<<9 | 1
	oxmIPSrc      = oxmBasic | 11<<9 | 4
	oxmIPDst      = oxmBasic | 12<<9 | 4
	oxmTCPSrc     = oxmBasic | 13<<9 | 2
	oxmTCPDst     = oxmBasic | 14<<9 | 2
	oxmUDPSrc     = oxmBasic | 15<<9 | 2
	oxmUDPDst     = oxmBasic | 16<<9 | 2
	oxmSCTPSrc    = oxmBasic | 17<<9 | 2
	oxmSCTPDst    = oxmBasic | 18<<9 | 2
	oxmICMPType   = oxmBasic | 19<<9 | 1
	oxmARPOp      = oxmBasic | 21<<9 | 2
	oxmARPSender  = oxmBasic | 22<<9 | 4
	oxmARPTarget  = oxmBasic | 23<<9 | 4
	oxmIPv6Src    = oxmBasic | 26<<9 | 16
	oxmIPv6Dst    = oxmBasic | 27<<9 | 16
	oxmICMPv6Type = oxmBasic | 29<<9 | 1
	oxmNDTarget   = oxmBasic | 31<<9 | 16

	nxmFragment = 1<<16 | 26<<9 | 1

	oxmHasMask = 1 << 8 // which also doubles the length
	oxmLength  = 0xff
)

// exact is the mask of a field that has none.
var exact = bytes.Repeat([]byte{0xff}, oxmLength)

// fieldPair is a source and a destination, on the wire and in ovs-ofctl's syntax.
type fieldPair struct {
	src, dst         uint32
	srcName, dstName string
}

func (m *Match) addressFields(p netip.Prefix) fieldPair {
	switch {
	case p.Addr().Is6():
		return fieldPair{oxmIPv6Src, oxmIPv6Dst, "ipv6_src", "ipv6_dst"}
	case m.EthType == EthTypeARP:
		return fieldPair{oxmARPSender, oxmARPTarget, "arp_spa", "arp_tpa"}
	}
	return fieldPair{oxmIPSrc, oxmIPDst, "ip_src", "ip_dst"}
}

// portFields are TCP's with a protocol that has no ports: better refused by the switch than left out.
func (m *Match) portFields() fieldPair {
	switch m.IPProto {
	case ProtoUDP:
		return fieldPair{oxmUDPSrc, oxmUDPDst, "udp_src", "udp_dst"}
	case ProtoSCTP:
		return fieldPair{oxmSCTPSrc, oxmSCTPDst, "sctp_src", "sctp_dst"}
	}
	return fieldPair{oxmTCPSrc, oxmTCPDst, "tcp_src", "tcp_dst"}
}

func (m *Match) icmpField() uint32 {
	if m.IPProto == ProtoICMPv6 {
		return oxmICMPv6Type
	}
	return oxmICMPType
}

func withMask(header uint32) uint32 { return header + oxmHasMask + header&oxmLength }

// append writes each field after those that it requires.
func (m Match) append(b []byte) []byte {
	start := len(b)
	b = m.appendLink(pad(put16(b, matchOXM), 2))
	b = m.appendTransport(m.appendNetwork(b))
	b = setLength(append(b, m.Other...), start+2, start)
	return pad(b, padding(len(b)-start))
}

func (m *Match) appendLink(b []byte) []byte {
	if m.InPort != 0 {
		b = put32(put32(b, oxmInPort), m.InPort)
	}
	if m.EthDstMask != (MAC{}) {
		b = append(append(put32(b, withMask(oxmEthDst)), m.EthDst[:]...), m.EthDstMask[:]...)
	} else if m.EthDst != (MAC{}) {
		b = append(put32(b, oxmEthDst), m.EthDst[:]...)
	}
	if m.EthSrc != (MAC{}) {
		b = append(put32(b, oxmEthSrc), m.EthSrc[:]...)
	}
	if m.EthType != 0 {
		b = put16(put32(b, oxmEthType), m.EthType)
	}
	tag, mask := m.VLAN.Bits()
	if m.VLAN == AnyTag {
		b = put16(put16(put32(b, withMask(oxmVLAN)), tag), mask)
	} else if m.VLAN != 0 {
		b = put16(put32(b, oxmVLAN), tag)
	}
	return b
}

func (m *Match) appendNetwork(b []byte) []byte {
	if m.HasDSCP {
		b = append(put32(b, oxmDSCP), m.DSCP)
	}
	if m.IPProto != 0 {
		b = append(put32(b, oxmIPProto), m.IPProto)
	}
	if m.ARPOp != 0 {
		b = put16(put32(b, oxmARPOp), uint16(m.ARPOp))
	}
	src, dst := m.Src(), m.Dst()
	b = appendPrefix(b, m.addressFields(src).src, src)
	b = appendPrefix(b, m.addressFields(dst).dst, dst)
	if m.Fragment != 0 {
		value, mask := m.Fragment.Bits()
		b = append(put32(b, withMask(nxmFragment)), value, mask)
	}
	return b
}

func (m *Match) appendTransport(b []byte) []byte {
	ports := m.portFields()
	b = appendPort(b, ports.src, m.SrcPort, m.SrcPortMask)
	b = appendPort(b, ports.dst, m.DstPort, m.DstPortMask)
	if m.ICMPType != 0 {
		b = append(put32(b, m.icmpField()), m.ICMPType)
	}
	if m.NDTarget != [16]byte{} {
		b = append(put32(b, oxmNDTarget), m.NDTarget[:]...)
	}
	return b
}

func appendPrefix(b []byte, header uint32, p netip.Prefix) []byte {
	if p.Bits() == 0 {
		return b
	}
	mapped := p.Addr().As16()
	address := mapped[len(mapped)-int(header&oxmLength):]
	if p.IsSingleIP() {
		return append(put32(b, header), address...)
	}
	return append(append(put32(b, withMask(header)), address...), net.CIDRMask(p.Bits(), p.Addr().BitLen())...)
}

func appendPort(b []byte, header uint32, port, mask uint16) []byte {
	switch {
	case port == 0 && mask == 0:
		return b
	case mask == 0 || mask == math.MaxUint16:
		return put16(put32(b, header), port)
	}
	return put16(put16(put32(b, withMask(header)), port), mask)
}

func decodeMatch(c *cursor) (m Match) {
	kind, after := c.enterTLV()
	if kind != matchOXM {
		c.fail()
	}
	length := 4 + len(c.rest)
	other := m.setAll(c)
	// What came before the field that gives it a meaning gets a second chance.
	m.Other = string(m.setAll(&cursor{rest: other}))
	c.leave(after)
	c.skip(padding(length))
	return m
}

// setAll returns the fields that it could not store.
func (m *Match) setAll(c *cursor) (other []byte) {
	for c.more() {
		header := c.u32()
		payload := c.take(int(header & oxmLength))
		if !c.bad && !m.set(header, payload) {
			other = append(put32(other, header), payload...)
		}
	}
	return other
}

// set stores one field, and reports false if Match cannot express it. That
// includes a field that must be zero, where zero stands for a wildcard.
func (m *Match) set(header uint32, payload []byte) bool {
	value, mask := payload, exact[:len(payload)]
	if header&oxmHasMask != 0 {
		half := len(payload) / 2
		value, mask = payload[:half], payload[half:]
		header -= oxmHasMask + uint32(half)
	}
	if len(value) != len(mask) {
		return false
	}
	return m.setMasked(header, value, mask) || bytes.Equal(mask, exact[:len(mask)]) && m.setExact(header, value)
}

func (m *Match) setMasked(header uint32, value, mask []byte) bool {
	addresses, ports := m.addressFields(m.prefix([4]byte{}, [16]byte{}, 0)), m.portFields()
	switch header {
	case oxmEthDst:
		if MAC(mask) == Broadcast || m.EthDst != (MAC{}) || !setOnce(&m.EthDstMask, MAC(mask)) {
			return false
		}
		m.EthDst = MAC(value)
		return true
	case oxmVLAN:
		return setOnce(&m.VLAN, VLANOf(binary.BigEndian.Uint16(value), binary.BigEndian.Uint16(mask)))
	case nxmFragment:
		return setOnce(&m.Fragment, FragmentOf(value[0], mask[0]))
	case addresses.src:
		return m.EthType != 0 && m.Src().Bits() == 0 && setPrefix(m.SetSrc, value, mask)
	case addresses.dst:
		return m.EthType != 0 && m.Dst().Bits() == 0 && setPrefix(m.SetDst, value, mask)
	case ports.src:
		return m.IPProto != 0 && setPort(&m.SrcPort, &m.SrcPortMask, value, mask)
	case ports.dst:
		return m.IPProto != 0 && setPort(&m.DstPort, &m.DstPortMask, value, mask)
	}
	return false
}

func (m *Match) setExact(header uint32, value []byte) bool {
	c := cursor{rest: value}
	switch header {
	case oxmInPort:
		return setOnce(&m.InPort, c.u32())
	case oxmEthDst:
		return m.EthDstMask == MAC{} && setOnce(&m.EthDst, c.mac())
	case oxmEthSrc:
		return setOnce(&m.EthSrc, c.mac())
	case oxmEthType:
		return setOnce(&m.EthType, c.u16())
	case oxmDSCP:
		if !setOnce(&m.HasDSCP, true) {
			return false
		}
		m.DSCP = c.u8()
		return true
	case oxmIPProto:
		return setOnce(&m.IPProto, c.u8())
	case oxmARPOp:
		return c.u8() == 0 && setOnce(&m.ARPOp, c.u8())
	case m.icmpField():
		return m.IPProto != 0 && setOnce(&m.ICMPType, c.u8())
	case oxmNDTarget:
		return setOnce(&m.NDTarget, [16]byte(value))
	}
	return false
}

// VLANOf undoes VLAN.Bits. It returns zero for bits that no VLAN has.
func VLANOf(value, mask uint16) VLAN {
	for _, v := range [...]VLAN{Untagged, AnyTag, Tagged(value)} {
		hasValue, hasMask := v.Bits()
		if hasValue == value && hasMask == mask&(tagPresent|tagID) {
			return v
		}
	}
	return 0
}

// FragmentOf undoes Fragment.Bits. It returns zero for bits that no Fragment has.
func FragmentOf(value, mask uint8) Fragment {
	for f, known := range fragments {
		if known.value == value && known.mask == mask&3 {
			return Fragment(f)
		}
	}
	return 0
}

func setPrefix(set func(netip.Prefix), value, mask []byte) bool {
	address, _ := netip.AddrFromSlice(value)
	length, _ := net.IPMask(mask).Size()
	if length > 0 {
		set(netip.PrefixFrom(address, length))
	}
	return length > 0
}

func setPort(port, portMask *uint16, value, mask []byte) bool {
	bits := binary.BigEndian.Uint16(mask)
	if cmp.Or(*port, *portMask) != 0 || bits == 0 {
		return false
	}
	masked := maskedPort(binary.BigEndian.Uint16(value), bits)
	*port, *portMask = masked.Port, masked.Mask
	return true
}

// setOnce stores a value that is not zero in a field that is, and reports whether it did.
func setOnce[T comparable](field *T, value T) bool {
	var zero T
	if *field != zero || value == zero {
		return false
	}
	*field = value
	return true
}
