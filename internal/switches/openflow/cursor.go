package openflow

import (
	"bytes"
	"encoding/binary"
)

// cursor consumes a message's body. Reading past the end yields zeros and sets
// bad, so that a decoder reads straight through and is checked once.
type cursor struct {
	rest []byte
	bad  bool
}

func (c *cursor) more() bool { return len(c.rest) > 0 }
func (c *cursor) fail()      { c.rest, c.bad = nil, true }
func (c *cursor) skip(n int) { c.take(n) }

// take returns the next n bytes without copying them, or nil if there are too few.
func (c *cursor) take(n int) []byte {
	if n < 0 || n > len(c.rest) {
		c.fail()
		return nil
	}
	b := c.rest[:n]
	c.rest = c.rest[n:]
	return b
}

// enter confines the cursor to its next n bytes and returns what follows them, for leave.
func (c *cursor) enter(n int) (after []byte) {
	inner := c.take(n)
	after, c.rest = c.rest, inner
	return after
}

// leave skips what is unread of the structure that was entered.
func (c *cursor) leave(after []byte) {
	if !c.bad {
		c.rest = after
	}
}

// enterTLV enters a structure that starts with a 16-bit type and a length that counts both.
func (c *cursor) enterTLV() (kind uint16, after []byte) {
	kind = c.u16()
	return kind, c.enter(int(c.u16()) - 4)
}

var zeros [8]byte

func (c *cursor) fixed(n int) []byte {
	if b := c.take(n); b != nil {
		return b
	}
	return zeros[:n]
}

func (c *cursor) u8() uint8   { return c.fixed(1)[0] }
func (c *cursor) u16() uint16 { return binary.BigEndian.Uint16(c.fixed(2)) }
func (c *cursor) u32() uint32 { return binary.BigEndian.Uint32(c.fixed(4)) }
func (c *cursor) u64() uint64 { return binary.BigEndian.Uint64(c.fixed(8)) }
func (c *cursor) mac() MAC    { return MAC(c.fixed(6)) }

func (c *cursor) text(size int) string {
	s, _, _ := bytes.Cut(c.take(size-1), zeros[:1])
	c.skip(1) // the last byte is always NUL
	return string(s)
}

// payload returns a copy of all that is left.
func (c *cursor) payload() []byte {
	return append([]byte(nil), c.take(len(c.rest))...)
}

// list decodes items until the cursor is exhausted.
func list[T any](c *cursor, decode func(*cursor) T) []T {
	var items []T
	for c.more() {
		before := len(c.rest)
		item := decode(c)
		if items == nil {
			// The others are probably as long as the first.
			items = make([]T, 0, 1+len(c.rest)/max(1, before-len(c.rest)))
		}
		items = append(items, item)
	}
	return items
}
