package openflow

import "cmp"

// Bucket is one way out of a fast-failover group.
type Bucket struct{ WatchPort, Output uint32 }

// Branch is one way out of a group of the type GroupAll or GroupSelect.
type Branch struct {
	Output uint32
	// Only for GroupSelect: the branch's share, and a port that must be up for it to be taken, or zero.
	Weight    uint16
	WatchPort uint32
}

// Branches is a list that can be compared with ==. One message holds up to 2,000.
type Branches struct{ wire string }

// NewBranches keeps the order.
func NewBranches(branches ...Branch) Branches {
	var b []byte
	for _, branch := range branches {
		branch.WatchPort = cmp.Or(branch.WatchPort, PortAny)
		b = appendBucket(b, branch)
	}
	return Branches{string(b)}
}

// List returns what NewBranches was given.
func (b Branches) List() []Branch {
	return list(&cursor{rest: []byte(b.wire)}, func(c *cursor) Branch {
		branch, _ := decodeBucket(c)
		if branch.WatchPort == PortAny {
			branch.WatchPort = 0
		}
		return branch
	})
}

// Equal is ==, for go-cmp.
func (b Branches) Equal(other Branches) bool { return b == other }

func appendBucket(b []byte, bucket Branch) []byte {
	start := len(b)
	b = put16(pad(b, 2), bucket.Weight)
	b = pad(put32(put32(b, bucket.WatchPort), groupAny), 4)
	return setLength(Instructions{Output: bucket.Output}.appendActions(b), start, start)
}

func decodeBucket(c *cursor) (bucket Branch, expressed bool) {
	after := c.enter(int(c.u16()) - 2)
	bucket.Weight, bucket.WatchPort = c.u16(), c.u32()
	watchGroup := c.u32()
	c.skip(4)
	var actions Instructions
	expressed = actions.decodeActions(c) && actions == Instructions{Output: actions.Output} && watchGroup == groupAny
	c.leave(after)
	bucket.Output = actions.Output
	return bucket, expressed
}
