package syntax

import "strings"

// Kind says what a value holds.
type kind uint8

// The kinds of value.
const (
	null kind = iota
	Scalar
	List
	Object
)

// Value is a node of a JSON, YAML or GML document. Scalars keep the file's
// spelling, so that the name 007 or NO never turns into something else.
type Value struct {
	Key   string // under which its object holds it
	Text  string
	Items []Value
	Line  int32
	Kind  kind
	// Layer is 0 for an object's own member, and grows along the mappings that YAML merges into it.
	Layer uint16
}

// Member finds an object's first value under any of the keys, whatever their case, and
// prefers its own to a merged one. Like children, it takes a nil value.
func (v *Value) Member(keys ...string) (nearest *Value) {
	for _, key := range keys {
		for i := range v.Children() {
			switch item := &v.Items[i]; {
			case item.Kind == null || !strings.EqualFold(item.Key, key):
			case item.Layer == 0:
				return item
			case nearest == nil || item.Layer < nearest.Layer:
				nearest = item
			}
		}
	}
	return nearest
}

// TextOf is the text of a member, or "".
func (v *Value) TextOf(keys ...string) string {
	if member := v.Member(keys...); member != nil {
		return member.Text
	}
	return ""
}

// TextAt is the text of an item, or "" for index -1.
func (v *Value) TextAt(index int) string {
	if index < 0 {
		return ""
	}
	return v.Items[index].Text
}

// Children are the items of a list or an object.
func (v *Value) Children() []Value {
	if v == nil {
		return nil
	}
	return v.Items
}

// KeysOf lists an object's keys.
func KeysOf(v *Value) []string {
	keys := make([]string, len(v.Items))
	for i, item := range v.Items {
		keys[i] = item.Key
	}
	return keys
}

// budget stops a parser at the limits of nesting and size.
type budget struct {
	*Source
	values int
}

func (b *budget) spend(line, depth int) error {
	if depth > MaxDepth {
		return b.Errorf(line, "nested deeper than the limit of %d levels", MaxDepth)
	}
	if b.values++; b.values > MaxValues {
		return b.Errorf(line, "more than the limit of %d values", MaxValues)
	}
	return nil
}
