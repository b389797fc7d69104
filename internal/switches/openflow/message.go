package openflow

import (
	"encoding/binary"
	"math"
)

const (
	version13  = 4
	headerLen  = 8
	maxLen     = math.MaxUint16
	noBuffer   = math.MaxUint32
	wholeFrame = math.MaxUint16 // as a max_len: send the packet, do not buffer it
)

const (
	typeHello            = 0
	typeError            = 1
	typeEchoRequest      = 2
	typeEchoReply        = 3
	typeFeaturesRequest  = 5
	typeFeaturesReply    = 6
	typeConfigRequest    = 7
	typeConfigReply      = 8
	typeSetConfig        = 9
	typePacketIn         = 10
	typeFlowRemoved      = 11
	typePortStatus       = 12
	typePacketOut        = 13
	typeFlowMod          = 14
	typeGroupMod         = 15
	typeMultipartRequest = 18
	typeMultipartReply   = 19
	typeBarrierRequest   = 20
	typeBarrierReply     = 21
	typeRoleRequest      = 24
	typeRoleReply        = 25
	typeMeterMod         = 29
)

// Message is a value of one of this package's message types.
type Message interface {
	// encode appends what follows the header, and gives the header's type.
	encode(b []byte) ([]byte, uint8)
}

// divisible is a message that holds a list, and so can be sent as two.
type divisible interface {
	halves() (first, second Message, ok bool)
}

// Unknown is a well-framed message of a type that Sluice does not use.
type Unknown struct{ Type uint8 }

func (m Unknown) encode(b []byte) ([]byte, uint8) { return b, m.Type }

// Append appends m to buf as it goes on the wire.
//
// A message holds at most 65535 bytes. A longer multipart reply is split into
// parts and a longer PacketOut by its ports; a payload that cannot fit is cut.
func Append(buf []byte, xid uint32, m Message) []byte {
	start := len(buf)
	buf = put32(append(buf, version13, 0, 0, 0), xid)
	buf, kind := m.encode(buf)
	if len(buf)-start > maxLen {
		if list, ok := m.(divisible); ok {
			if first, second, ok := list.halves(); ok {
				return Append(Append(buf[:start], xid, first), xid, second)
			}
		}
		buf = buf[:start+maxLen]
	}
	if hello, ok := m.(Hello); ok {
		buf[start] = hello.Version
	}
	buf[start+1] = kind
	return setLength(buf, start+2, start)
}

func put16(b []byte, v uint16) []byte { return binary.BigEndian.AppendUint16(b, v) }
func put32(b []byte, v uint32) []byte { return binary.BigEndian.AppendUint32(b, v) }
func put64(b []byte, v uint64) []byte { return binary.BigEndian.AppendUint64(b, v) }
func pad(b []byte, n int) []byte      { return append(b, make([]byte, n)...) }

// putText appends s as a NUL-terminated field of the given size.
func putText(b []byte, s string, size int) []byte {
	s = s[:min(len(s), size-1)]
	return pad(append(b, s...), size-len(s))
}

// setLength fills the length field at b[field] of the structure that runs from start to b's end.
func setLength(b []byte, field, start int) []byte {
	binary.BigEndian.PutUint16(b[field:], uint16(len(b)-start))
	return b
}

// padding is the number of bytes that bring a length up to a multiple of 8.
func padding(length int) int { return -length & 7 }

// flag is bit if set, else zero.
func flag[T uint8 | uint16 | uint32](set bool, bit T) T {
	if set {
		return bit
	}
	return 0
}
