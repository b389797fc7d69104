package netfile

import (
	"slices"
	"strings"
)

// documentRecords visits the records of a JSON or YAML document, which is either
// their list or an object that holds it.
func (f *file) documentRecords(s *schema, visit visitor) error {
	items := f.root
	if items.kind != list {
		if items = f.root.member(s.lists...); items == nil {
			return f.errorf(0, "there is no list of %q", s.lists[0])
		}
	}
	if items.kind != list {
		return f.errorf(int(items.line), "%q must be a list", s.lists[0])
	}
	visit = f.complete(s, visit)
	var keys []string
	var found layout
	var r record
	warned := false
	for i := range items.items {
		item := &items.items[i]
		r = record{line: int(item.line), index: i}
		if item.kind != object {
			return f.recordError(s, &r, "a %s must be an object with named fields", s.noun)
		}
		// Records mostly repeat the keys of the one before.
		if keys == nil || !slices.EqualFunc(keys, item.items, func(key string, v value) bool { return key == v.key }) {
			var err error
			keys = keysOf(item)
			if found, err = s.locate(keys); err != nil {
				return f.recordError(s, &r, "%w", err)
			}
			warned = warned || f.warnUnused(r.line, keys, found)
		}
		if err := f.fill(s, &r, item, found); err != nil {
			return err
		}
		if err := visit(&r); err != nil {
			return err
		}
	}
	return nil
}

func keysOf(v *value) []string {
	keys := make([]string, len(v.items))
	for i, item := range v.items {
		keys[i] = item.key
	}
	return keys
}

func (f *file) fill(s *schema, r *record, item *value, found layout) error {
	r.unit = found.unit
	for which, column := range found.columns {
		if column < 0 {
			continue
		}
		switch v := &item.items[column]; {
		case v.kind == list && field(which) == fieldPath:
			r.path = v.items
		case v.kind == list && field(which) == fieldLinks:
			r.links = v.items
		case v.kind == list || v.kind == object:
			return f.recordError(s, r, "its %s must be a single value", s.names[which][0])
		default:
			r.cells[which] = strings.TrimSpace(v.text)
		}
	}
	return nil
}

// documentTopology reads an instance's network, or networkx's node-link JSON.
func (f *file) documentTopology() (*topology, error) {
	t := &topology{direction: Directed}
	if directed := f.root.member("directed"); directed != nil {
		var err error
		if t.direction, err = directionOf(directed.text); err != nil {
			return nil, f.errorf(int(directed.line), "%w", err)
		}
	}
	nodes := f.root.member("nodes")
	if t.impliesNodes = nodes == nil; nodes != nil {
		if nodes.kind != list {
			return nil, f.errorf(int(nodes.line), `"nodes" must be a list`)
		}
		for _, node := range nodes.items {
			id := node.text
			if node.kind == object {
				id = node.textOf("id", "name")
			}
			t.nodes = append(t.nodes, listedNode{id: id, line: int(node.line)})
		}
	}
	return t, f.documentRecords(linkSchema, t.addLink)
}
