package emulate

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// table classifies by tuple space search: rules of one priority and mask share a
// hash map. The maps hold no pointers, so the collector never scans the rules.
type table []*subtable // ordered by shape

// shape is what the rules of a subtable have in common.
type shape struct {
	priority uint16
	mask     header
	other    string // Match.Other; a rule with such fields matches no packet
}

type subtable struct {
	shape
	rules map[header]entry
	hits  map[header]counter // only of the rules that have matched
}

type entry struct {
	cookie       uint64
	instructions openflow.Instructions
}

type counter struct{ packets, bytes uint64 }

func (c counter) plus(p packet) counter { return counter{c.packets + 1, c.bytes + uint64(len(p.data))} }

func identify(r *openflow.Rule) (shape, header) {
	value, mask := split(&r.Match)
	return shape{r.Priority, mask, r.Match.Other}, value
}

func (t table) search(want shape) (int, bool) {
	return slices.BinarySearchFunc(t, want, func(sub *subtable, want shape) int {
		if sub.priority != want.priority {
			return cmp.Compare(want.priority, sub.priority)
		}
		return cmp.Or(bytes.Compare(sub.mask[:], want.mask[:]), strings.Compare(sub.other, want.other))
	})
}

// find returns nil if no rule has that shape.
func (t table) find(want shape) *subtable {
	if i, ok := t.search(want); ok {
		return t[i]
	}
	return nil
}

func (t *table) insert(s shape) *subtable {
	i, _ := t.search(s)
	sub := &subtable{shape: s, rules: map[header]entry{}, hits: map[header]counter{}}
	*t = slices.Insert(*t, i, sub)
	return sub
}

// prune drops the subtables that have no rules left.
func (t *table) prune() {
	*t = slices.DeleteFunc(*t, func(sub *subtable) bool { return len(sub.rules) == 0 })
}

// lookup returns the rule of highest priority that matches, or a nil subtable.
// It is tied if another of that priority matches too, and does something else.
func (t table) lookup(packet header) (best *subtable, key header, tied bool) {
	for _, sub := range t {
		if best != nil && sub.priority < best.priority {
			break
		}
		masked := packet.and(sub.mask)
		found, ok := sub.rules[masked]
		switch {
		case !ok || sub.other != "":
		case best == nil:
			best, key = sub, masked
		case found.instructions != best.rules[key].instructions:
			tied = true
		}
	}
	return best, key, tied
}

func (sub *subtable) rule(table uint8, key header) openflow.Rule {
	e := sub.rules[key]
	match := join(key, sub.mask)
	match.Other = sub.other
	return openflow.Rule{Table: table, Priority: sub.priority, Match: match, Cookie: e.cookie, Instructions: e.instructions}
}
