package openflow

// AllGroups stands for every group in a delete.
const AllGroups uint32 = 0xfffffffc

const (
	groupAny          = 0xffffffff
	groupTypeIndirect = 2
)

// GroupType says which of a group's ways out a packet takes.
type GroupType uint8

// The types of a Group.
const (
	GroupFailover GroupType = iota // the first of Buckets whose watched port is up
	GroupAll                       // each of Branches, but not back out of the ingress port
	GroupSelect                    // one of Branches, by a hash of its headers
)

var groupTypes = [...]struct {
	name string
	wire uint8
}{GroupFailover: {"ff", 3}, GroupAll: {"all", 0}, GroupSelect: {"select", 1}}

// Group is a choice of ways out of a switch.
type Group struct {
	ID       uint32
	Buckets  [2]Bucket // a zero bucket is absent
	Type     GroupType
	Other    bool // another type, or more buckets or actions; written as the type "indirect"
	Branches Branches
}

// String writes the group as a line for ovs-ofctl add-groups.
func (g Group) String() string {
	var f fields
	f.add(true, "group_id=%d,type=%s", g.ID, groupTypes[g.Type].name)
	for _, bucket := range g.Buckets {
		f.add(bucket != Bucket{}, "bucket=watch_port:%s,actions=%s",
			portName(bucket.WatchPort), Instructions{Output: bucket.Output})
	}
	for _, branch := range g.Branches.List() {
		var bucket fields
		bucket.add(g.Type == GroupSelect, "weight:%d", branch.Weight)
		bucket.add(branch.WatchPort != 0, "watch_port:%s", portName(branch.WatchPort))
		bucket.add(true, "actions=%s", Instructions{Output: branch.Output})
		f.add(true, "bucket=%s", bucket.String())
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
	kind := groupTypes[g.Type].wire
	if g.Other {
		kind = groupTypeIndirect
	}
	b = put32(append(b, kind, 0), g.ID)
	for _, bucket := range g.Buckets {
		if bucket != (Bucket{}) {
			b = appendBucket(b, Branch{WatchPort: bucket.WatchPort, Output: bucket.Output})
		}
	}
	return append(b, g.Branches.wire...)
}

func decodeGroup(c *cursor) (g Group) {
	kind := c.u8()
	c.skip(1)
	g.ID = c.u32()
	expressed := true
	buckets := list(c, func(c *cursor) Branch {
		bucket, ok := decodeBucket(c)
		expressed = expressed && ok
		return bucket
	})
	switch {
	case !expressed:
	case kind == groupTypes[GroupAll].wire:
		return Group{ID: g.ID, Type: GroupAll, Branches: NewBranches(buckets...)}
	case kind == groupTypes[GroupSelect].wire:
		return Group{ID: g.ID, Type: GroupSelect, Branches: NewBranches(buckets...)}
	case kind == groupTypes[GroupFailover].wire && len(buckets) <= len(g.Buckets):
		for i, bucket := range buckets {
			expressed = expressed && setOnce(&g.Buckets[i], Bucket{bucket.WatchPort, bucket.Output})
		}
		if expressed {
			return g
		}
	}
	return Group{ID: g.ID, Other: true}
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
