package netfile

import "strings"

type kind uint8

const (
	null kind = iota
	scalar
	list
	object
)

// value is a node of a JSON, YAML or GML document. Scalars keep the file's
// spelling, so that the name 007 or NO never turns into something else.
type value struct {
	key   string // under which its object holds it
	text  string
	items []value
	line  int32
	kind  kind
}

// member finds an object's first value under any of the keys, whatever their case.
func (v *value) member(keys ...string) *value {
	for _, key := range keys {
		for i := range v.items {
			if item := &v.items[i]; item.kind != null && strings.EqualFold(item.key, key) {
				return item
			}
		}
	}
	return nil
}

// textOf is the text of a member, or "".
func (v *value) textOf(keys ...string) string {
	if member := v.member(keys...); member != nil {
		return member.text
	}
	return ""
}

// budget stops a parser at the limits of nesting and size.
type budget struct {
	*file
	values int
}

func (b *budget) spend(line, depth int) error {
	if depth > maxDepth {
		return b.errorf(line, "nested deeper than the limit of %d levels", maxDepth)
	}
	if b.values++; b.values > maxValues {
		return b.errorf(line, "more than the limit of %d values", maxValues)
	}
	return nil
}
