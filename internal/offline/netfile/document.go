package netfile

import (
	"slices"
	"strings"
)

// documentTopology reads an instance's network, or the node-link JSON of networkx and TopoHub.
func (f *file) documentTopology() (t *topology, err error) {
	t = f.newTopology(Directed)
	if t.units, err = f.documentHead(); err != nil {
		return nil, err
	}
	if t.direction, err = f.documentDirection(); err != nil {
		return nil, err
	}
	nodes := f.root.member("nodes")
	if t.impliesNodes = nodes == nil; nodes != nil && nodes.kind != list {
		return nil, f.errorf(int(nodes.line), `"nodes" must be a list`)
	}
	t.nodes = f.documentNodes()
	return t, f.documentRecords(linkSchema, t.addLink)
}

func (f *file) documentNodes() (nodes []listedNode) {
	for _, node := range f.root.member("nodes").children() {
		listed := listedNode{id: node.text, line: int(node.line)}
		if node.kind == object {
			listed.id, listed.label = node.textOf("id", "name"), node.textOf("name", "label")
		}
		nodes = append(nodes, listed)
	}
	return nodes
}

func (f *file) documentDirection() (Direction, error) {
	stated := f.root.member(slices.Concat([]string{"directed"}, undirectedNames)...)
	if stated == nil {
		return Directed, nil
	}
	direction, err := directionOf(stated.text)
	if err != nil {
		return AsStated, f.errorf(int(stated.line), "%w", err)
	}
	if !strings.EqualFold(stated.key, "directed") {
		direction = direction.opposite()
		f.warnf(int(stated.line), `%s is read as "directed: %t"`, quote(stated.key+": "+stated.text), direction == Directed)
	}
	return direction, nil
}

// documentKeys may stand at the top of a document, beside its units.
var documentKeys = slices.Concat([]string{"nodes", "directed", "unit", "multigraph", "graph", "name", "description", "comment"},
	linkSchema.lists, flowSchema.lists, undirectedNames)

// documentHead reads the units that a document states, and warns of the keys that it has in vain.
func (f *file) documentHead() (units, error) {
	if f.root.kind != object {
		return units{}, nil
	}
	stated, found, err := f.statedUnits(f.root)
	for i, item := range f.root.items {
		if !slices.Contains(found.columns[:], i) && !slices.Contains(documentKeys, strings.ToLower(item.key)) {
			f.warnAboutf(item.key, int(item.line), "ignored as unknown: %s", withLikely(item.key, documentKeys))
		}
	}
	if edges := f.root.member("edges"); edges != nil && f.root.member("links") != nil {
		f.warnf(int(edges.line), `"edges" is ignored beside "links"`)
	}
	graph := f.root.member("graph")
	if err != nil || graph == nil {
		return stated, err
	}
	t := topology{file: f, units: stated}
	err = t.readGraphAttributes(graph)
	return t.units, err
}

// documentDemands visits the flows or the traffic of a document.
func (f *file) documentDemands(s *schema, visit visitor) error {
	stated, err := f.documentHead()
	if err != nil {
		return err
	}
	rename := renamer(f.documentNodes())
	named := func(r *record) error {
		r.units = r.units.or(stated)
		rename(r)
		return visit(r)
	}
	nested := f.nestedDemands()
	if nested == nil {
		return f.documentRecords(s, named)
	}
	var demands []*record
	for _, from := range nested.items {
		if from.kind != object {
			return f.errorf(int(from.line), "the demands from %s must map each destination to its load", quote(from.key))
		}
		for _, to := range from.items {
			demands = append(demands, newDemand(int(to.line), from.key, to.key, to.text, units{}))
		}
	}
	f.warnOneWay(demands)
	return visitAll(demands, f.complete(s, named))
}

// nestedDemands finds traffic that is given by source and then destination, as TopoHub does.
func (f *file) nestedDemands() *value {
	demands := f.root.member(flowSchema.lists...)
	if demands == nil {
		demands = f.root.member("graph").member("demands")
	}
	if demands == nil || demands.kind != object || len(demands.items) == 0 {
		return nil
	}
	return demands
}

// renamer replaces the ids of a document's own nodes by their names, since one node's id may be another's name.
func renamer(nodes []listedNode) func(*record) {
	nameOf := map[string]string{}
	for i := range nodes {
		nodes[i].id, nodes[i].label = cleanName(nodes[i].id), cleanLabel(nodes[i].label)
	}
	for i, name := range uniqueNames(nodes) {
		if name != nodes[i].id {
			nameOf[nodes[i].id] = name
		}
	}
	rename := func(names []string) {
		for i, id := range names {
			if name, found := nameOf[id]; found {
				names[i] = name
			}
		}
	}
	return func(r *record) {
		rename(r.cells[fieldSrc : fieldDst+1])
		rename(r.lists[fieldPath])
		rename(r.lists[fieldVia])
		rename(r.lists[fieldAvoid])
	}
}

// documentRecords visits the records of a JSON or YAML document, which is either
// their list or an object that holds it.
func (f *file) documentRecords(s *schema, visit visitor) error {
	items, name := f.root, s.lists[0]
	if items.kind != list {
		if items = f.root.member(s.lists...); items == nil {
			return f.errorf(0, "there is no list of %q", name)
		}
		name = strings.ToLower(items.key)
	}
	if items.kind != list {
		return f.errorf(int(items.line), "%q must be a list", name)
	}
	visit = f.complete(s, visit)
	var keys []string
	var found layout
	var r record
	layouts := map[string]layout{}
	for i := range items.items {
		item := &items.items[i]
		r = record{line: int(item.line), list: name, index: i, isTraffic: name != "flows"}
		if item.kind != object {
			return f.recordError(s, &r, "a %s must be an object with named fields", s.noun)
		}
		// Records mostly repeat the keys of the one before, or of an earlier one.
		if keys == nil || !slices.EqualFunc(keys, item.items, func(key string, v value) bool { return key == v.key }) {
			var err error
			keys = keysOf(item)
			if found, err = f.layoutOf(s, keys, r.line, layouts); err != nil {
				return f.recordError(s, &r, "%w", err)
			}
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

func (f *file) layoutOf(s *schema, keys []string, line int, known map[string]layout) (layout, error) {
	joined := strings.Join(keys, "\x00")
	if found, seen := known[joined]; seen {
		return found, nil
	}
	found, err := s.locate(keys)
	known[joined] = found
	f.warnUnused(s, line, keys, found)
	return found, err
}

func (f *file) fill(s *schema, r *record, item *value, found layout) error {
	r.units = found.units
	for which, column := range found.columns {
		if column < 0 {
			continue
		}
		switch v := &item.items[column]; {
		case v.kind == list && field(which).isList():
			if r.lists == nil {
				r.lists = map[field][]string{}
			}
			for _, entry := range v.items {
				r.lists[field(which)] = append(r.lists[field(which)], entry.text)
			}
		case v.kind != list && v.kind != object:
			r.cells[which] = strings.TrimSpace(v.text)
		case s == linkSchema && field(which) >= fieldUnit:
			f.warnAboutf(v.key, r.line, "%s is not a single value, and is ignored", quote(v.key))
		default:
			return f.recordError(s, r, "its %s must be a single value", s.names[which][0])
		}
	}
	return nil
}
