package netfile

import "strings"

// kind says what a value holds.
type kind uint8

// The kinds of value.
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

// member finds an object's first value under any of the keys, whatever their case. Like children, it takes a nil value.
func (v *value) member(keys ...string) *value {
	for _, key := range keys {
		for i := range v.children() {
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

// textAt is the text of an item, or "" for index -1.
func (v *value) textAt(index int) string {
	if index < 0 {
		return ""
	}
	return v.items[index].text
}

// children are the items of a list or an object.
func (v *value) children() []value {
	if v == nil {
		return nil
	}
	return v.items
}

// keysOf lists an object's keys.
func keysOf(v *value) []string {
	keys := make([]string, len(v.items))
	for i, item := range v.items {
		keys[i] = item.key
	}
	return keys
}

// budget stops a parser at the limits of nesting and size.
type budget struct {
	*source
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
