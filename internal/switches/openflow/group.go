package openflow

// AllGroups stands for every group in a delete.
const AllGroups uint32 = 0xfffffffc

const (
	groupAny          = 0xffffffff
	groupTypeAll      = 0
	groupTypeFailover = 3
)

// Group is a fast-failover group: a packet takes the first bucket whose watched port is up.
type Group struct {
	ID      uint32
	Buckets [2]Bucket // a zero bucket is absent
	Other   bool      // another type, or more buckets or actions; written as the type "all"
}

// Bucket is one way out of a Group.
type Bucket struct{ WatchPort, Output uint32 }

// String writes the group as a line for ovs-ofctl add-groups.
func (g Group) String() string {
	var f fields
	f.add(true, "group_id=%d,type=ff", g.ID)
	for _, bucket := range g.Buckets {
		f.add(bucket != Bucket{}, "bucket=watch_port:%s,actions=%s",
			portName(bucket.WatchPort), Instructions{Output: bucket.Output})
	}
	f.add(g.Other, "other")
	return f.String()
}

// GroupCommand is what a GroupMod does.
type GroupCommand uint16

// The commands of a GroupMod.
const (
	GroupAdd GroupCommand = iota
	GroupModify
	GroupDelete // also deletes the rules that use the group
)

// GroupMod changes the group table. A delete carries only the ID.
type GroupMod struct {
	Command GroupCommand
	Group   Group
}

func (m GroupMod) encode(b []byte) ([]byte, uint8) {
	if m.Command == GroupDelete {
		m.Group = Group{ID: m.Group.ID}
	}
	return m.Group.append(put16(b, uint16(m.Command))), typeGroupMod
}

func decodeGroupMod(c *cursor) GroupMod {
	m := GroupMod{Command: GroupCommand(c.u16()), Group: decodeGroup(c)}
	if m.Command == GroupDelete {
		m.Group = Group{ID: m.Group.ID}
	}
	return m
}

func (g Group) append(b []byte) []byte {
	kind := uint8(groupTypeFailover)
	if g.Other {
		kind = groupTypeAll
	}
	b = put32(append(b, kind, 0), g.ID)
	for _, bucket := range g.Buckets {
		if bucket == (Bucket{}) {
			continue
		}
		start := len(b)
		b = pad(put32(put32(pad(b, 4), bucket.WatchPort), groupAny), 4) // no weight
		b = setLength(Instructions{Output: bucket.Output}.appendActions(b), start, start)
	}
	return b
}

func decodeGroup(c *cursor) (g Group) {
	g.Other = c.u8() != groupTypeFailover
	c.skip(1)
	g.ID = c.u32()
	for n := 0; c.more(); {
		bucket, expressed := decodeBucket(c)
		if n < len(g.Buckets) && setOnce(&g.Buckets[n], bucket) {
			n++
		} else {
			expressed = false
		}
		g.Other = g.Other || !expressed
	}
	return g
}

func decodeBucket(c *cursor) (bucket Bucket, expressed bool) {
	after := c.enter(int(c.u16()) - 2)
	c.skip(2) // weight
	watchPort, watchGroup := c.u32(), c.u32()
	c.skip(4)
	var actions Instructions
	expressed = actions.decodeActions(c) && actions == Instructions{Output: actions.Output} && watchGroup == groupAny
	c.leave(after)
	return Bucket{WatchPort: watchPort, Output: actions.Output}, expressed
}

// GroupDescRequest asks for all groups.
type GroupDescRequest struct{}

// GroupDescReply lists groups.
type GroupDescReply struct {
	Groups []Group
	More   bool
}

func (GroupDescRequest) encode(b []byte) ([]byte, uint8) {
	return multipart(b, partGroupDesc, false), typeMultipartRequest
}

func (m GroupDescReply) encode(b []byte) ([]byte, uint8) {
	return listReply(b, partGroupDesc, m.More, m.Groups, func(g Group, b []byte) []byte {
		return setLength(g.append(pad(b, 2)), len(b), len(b))
	})
}

func (m GroupDescReply) halves() (first, second Message, ok bool) {
	half := len(m.Groups) / 2
	return GroupDescReply{m.Groups[:half], true}, GroupDescReply{m.Groups[half:], m.More}, half > 0
}

func decodeGroupDesc(c *cursor) Group {
	after := c.enter(int(c.u16()) - 2)
	g := decodeGroup(c)
	c.leave(after)
	return g
}
