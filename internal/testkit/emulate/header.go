package emulate

import (
	"encoding/binary"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// header packs the fields that a rule can match. It stands for a packet, for a
// match's values or for its mask, so that matching is plain bit arithmetic.
type header [headerLen]byte

// Offsets in a header.
const (
	atInPort  = 0
	atEthDst  = 4
	atEthType = 10
	atIPSrc   = 12
	atIPDst   = 16
	atIPProto = 20
	atSrcPort = 21
	atDstPort = 23
	atDSCP    = 25
	headerLen = 26
)

func (h header) and(mask header) header {
	for i := range h {
		h[i] &= mask[i]
	}
	return h
}

func pack(m *openflow.Match) (h header) {
	binary.BigEndian.PutUint32(h[atInPort:], m.InPort)
	copy(h[atEthDst:], m.EthDst[:])
	binary.BigEndian.PutUint16(h[atEthType:], m.EthType)
	copy(h[atIPSrc:], m.IPSrc[:])
	copy(h[atIPDst:], m.IPDst[:])
	h[atIPProto] = m.IPProto
	binary.BigEndian.PutUint16(h[atSrcPort:], m.SrcPort)
	binary.BigEndian.PutUint16(h[atDstPort:], m.DstPort)
	h[atDSCP] = m.DSCP
	return h
}

// split returns the bits that a match wants, and which bits it looks at.
func split(m *openflow.Match) (value, mask header) {
	exact := func(set bool, from, to int) {
		for i := from; set && i < to; i++ {
			mask[i] = 0xff
		}
	}
	exact(m.InPort != 0, atInPort, atEthDst)
	exact(m.EthDst != openflow.MAC{}, atEthDst, atEthType)
	exact(m.EthType != 0, atEthType, atIPSrc)
	exact(m.IPSrc != [4]byte{}, atIPSrc, atIPDst)
	exact(m.IPDst != [4]byte{}, atIPDst, atIPProto)
	exact(m.IPProto != 0, atIPProto, atSrcPort)
	exact(m.SrcPort != 0, atSrcPort, atDstPort)
	exact(m.DstPort != 0, atDstPort, atDSCP)
	exact(m.HasDSCP, atDSCP, headerLen)
	if m.EthDstMask != (openflow.MAC{}) {
		copy(mask[atEthDst:], m.EthDstMask[:])
	}
	return pack(m).and(mask), mask
}

// join undoes split.
func join(value, mask header) openflow.Match {
	m := openflow.Match{
		InPort:  binary.BigEndian.Uint32(value[atInPort:]),
		EthDst:  openflow.MAC(value[atEthDst:]),
		EthType: binary.BigEndian.Uint16(value[atEthType:]),
		IPSrc:   [4]byte(value[atIPSrc:]),
		IPDst:   [4]byte(value[atIPDst:]),
		IPProto: value[atIPProto],
		SrcPort: binary.BigEndian.Uint16(value[atSrcPort:]),
		DstPort: binary.BigEndian.Uint16(value[atDstPort:]),
		DSCP:    value[atDSCP],
		HasDSCP: mask[atDSCP] != 0,
	}
	if ethMask := openflow.MAC(mask[atEthDst:]); ethMask != openflow.Broadcast {
		m.EthDstMask = ethMask
	}
	return m
}
