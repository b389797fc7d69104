package openflow

import (
	"fmt"
	"net/netip"
	"strings"
)

// Values of Match.EthType and Match.IPProto.
const (
	EthTypeIPv4 = 0x0800
	EthTypeARP  = 0x0806
	EthTypeIPv6 = 0x86dd
	EthTypeLLDP = 0x88cc

	ProtoICMP = 1
	ProtoTCP  = 6
	ProtoUDP  = 17
	ProtoSCTP = 132
)

const matchOXM = 1

// OXM headers: class, field, whether a mask follows, and length.
const (
	oxmBasic        = 0x8000 << 16
	oxmInPort       = oxmBasic | 0<<9 | 4
	oxmEthDst       = oxmBasic | 3<<9 | 6
	oxmEthDstMasked = oxmBasic | 3<<9 | 1<<8 | 12
	oxmEthType      = oxmBasic | 5<<9 | 2
	oxmDSCP         = oxmBasic | 8<<9 | 1
	oxmIPProto      = oxmBasic | 10<<9 | 1
	oxmIPSrc        = oxmBasic | 11<<9 | 4
	oxmIPDst        = oxmBasic | 12<<9 | 4
	oxmTCPSrc       = oxmBasic | 13<<9 | 2
	oxmTCPDst       = oxmBasic | 14<<9 | 2
	oxmUDPSrc       = oxmBasic | 15<<9 | 2
	oxmUDPDst       = oxmBasic | 16<<9 | 2
	oxmSCTPSrc      = oxmBasic | 17<<9 | 2
	oxmSCTPDst      = oxmBasic | 18<<9 | 2
)

// Match selects packets. A zero field matches anything. A switch refuses IP
// fields without EthType, and ports without IPProto.
type Match struct {
	InPort           uint32
	EthDst           MAC // with no bit set outside the mask
	EthDstMask       MAC // zero for an exact match
	EthType          uint16
	IPSrc, IPDst     [4]byte
	IPProto          uint8
	SrcPort, DstPort uint16 // TCP, UDP or SCTP, by IPProto
	DSCP             uint8
	HasDSCP          bool
	// Other holds all further fields as they were on the wire, so that a rule
	// read from a switch can be named in a strict delete.
	Other string
}

// transport names the port fields of the match's protocol. With any other
// protocol they are TCP's: better refused by the switch than left out.
func (m *Match) transport() (name string, src, dst uint32) {
	switch m.IPProto {
	case ProtoUDP:
		return "udp", oxmUDPSrc, oxmUDPDst
	case ProtoSCTP:
		return "sctp", oxmSCTPSrc, oxmSCTPDst
	}
	return "tcp", oxmTCPSrc, oxmTCPDst
}

func (m Match) append(b []byte) []byte {
	start := len(b)
	b = pad(put16(b, matchOXM), 2)
	if m.InPort != 0 {
		b = put32(put32(b, oxmInPort), m.InPort)
	}
	if m.EthDstMask != (MAC{}) {
		b = append(append(put32(b, oxmEthDstMasked), m.EthDst[:]...), m.EthDstMask[:]...)
	} else if m.EthDst != (MAC{}) {
		b = append(put32(b, oxmEthDst), m.EthDst[:]...)
	}
	if m.EthType != 0 {
		b = put16(put32(b, oxmEthType), m.EthType)
	}
	if m.HasDSCP {
		b = append(put32(b, oxmDSCP), m.DSCP)
	}
	if m.IPProto != 0 {
		b = append(put32(b, oxmIPProto), m.IPProto)
	}
	if m.IPSrc != [4]byte{} {
		b = append(put32(b, oxmIPSrc), m.IPSrc[:]...)
	}
	if m.IPDst != [4]byte{} {
		b = append(put32(b, oxmIPDst), m.IPDst[:]...)
	}
	_, src, dst := m.transport()
	if m.SrcPort != 0 {
		b = put16(put32(b, src), m.SrcPort)
	}
	if m.DstPort != 0 {
		b = put16(put32(b, dst), m.DstPort)
	}
	b = setLength(append(b, m.Other...), start+2, start)
	return pad(b, padding(len(b)-start))
}

func decodeMatch(c *cursor) (m Match) {
	kind, after := c.enterTLV()
	if kind != matchOXM {
		c.fail()
	}
	length := 4 + len(c.rest)
	var other []byte
	for c.more() {
		header := c.u32()
		value := c.take(int(header & 0xff))
		if !c.bad && !m.set(header, value) {
			other = append(put32(other, header), value...)
		}
	}
	m.Other = string(other)
	c.leave(after)
	c.skip(padding(length))
	return m
}

// set stores one field, and reports false if Match cannot express it. That
// includes a field that must be zero, since zero stands for a wildcard.
func (m *Match) set(header uint32, value []byte) bool {
	c := cursor{rest: value}
	_, src, dst := m.transport()
	switch header {
	case oxmInPort:
		return setOnce(&m.InPort, c.u32())
	case oxmEthDst:
		return m.EthDstMask == MAC{} && setOnce(&m.EthDst, c.mac())
	case oxmEthDstMasked:
		address, mask := c.mac(), c.mac()
		if mask == Broadcast {
			return m.set(oxmEthDst, value)
		}
		if m.EthDst != (MAC{}) || !setOnce(&m.EthDstMask, mask) {
			return false
		}
		m.EthDst = address
		return true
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
	case oxmIPSrc:
		return setOnce(&m.IPSrc, [4]byte(value))
	case oxmIPDst:
		return setOnce(&m.IPDst, [4]byte(value))
	case src:
		return m.IPProto != 0 && setOnce(&m.SrcPort, c.u16())
	case dst:
		return m.IPProto != 0 && setOnce(&m.DstPort, c.u16())
	}
	return false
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

// String writes the match in ovs-ofctl's syntax.
func (m Match) String() string {
	var f fields
	transport, _, _ := m.transport()
	f.add(m.InPort != 0, "in_port=%s", portName(m.InPort))
	f.add(m.EthDstMask != MAC{}, "eth_dst=%s/%s", m.EthDst, m.EthDstMask)
	f.add(m.EthDstMask == MAC{} && m.EthDst != MAC{}, "eth_dst=%s", m.EthDst)
	f.add(m.EthType != 0, "eth_type=%#04x", m.EthType)
	f.add(m.IPSrc != [4]byte{}, "ip_src=%s", netip.AddrFrom4(m.IPSrc))
	f.add(m.IPDst != [4]byte{}, "ip_dst=%s", netip.AddrFrom4(m.IPDst))
	f.add(m.HasDSCP, "ip_dscp=%d", m.DSCP)
	f.add(m.IPProto != 0, "ip_proto=%d", m.IPProto)
	f.add(m.SrcPort != 0, "%s_src=%d", transport, m.SrcPort)
	f.add(m.DstPort != 0, "%s_dst=%d", transport, m.DstPort)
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

func (f *fields) String() string { return strings.Join(*f, ",") }
