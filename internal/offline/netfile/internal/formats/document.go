package formats

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// documentTopology reads an instance's network, or the node-link JSON of networkx and TopoHub.
func (f *File) documentTopology() (t *Topology, err error) {
	t = f.newTopology(Directed)
	if t.units, err = f.documentHead(); err != nil {
		return nil, err
	}
	if t.Direction, err = f.documentDirection(); err != nil {
		return nil, err
	}
	nodes := f.root.Member("nodes")
	if t.ImpliesNodes = nodes == nil; nodes != nil && nodes.Kind != syntax.List {
		return nil, f.Errorf(int(nodes.Line), `"nodes" must be a list`)
	}
	t.Nodes = f.documentNodes()
	if err := f.documentRecords(linkSchema, t.addLink); err != nil {
		return nil, err
	}
	t.resolvePlaces()
	return t, nil
}

// resolvePlaces serves D3 and old networkx, whose links name a node by its place in the list, from 0.
func (t *Topology) resolvePlaces() {
	if len(t.Links) == 0 || slices.ContainsFunc(t.Nodes, func(node ListedNode) bool { return isDigits(node.ID) }) {
		return
	}
	idAt := make(map[string]string, len(t.Nodes))
	for place, node := range t.Nodes {
		idAt[strconv.Itoa(place)] = node.ID
	}
	if slices.ContainsFunc(t.Links, func(link ListedLink) bool { return idAt[link.From] == "" || idAt[link.To] == "" }) {
		return
	}
	t.owner.Warnf(t.Links[0].Line, "the links' ends are read as places in the list of nodes, from 0")
	for i, link := range t.Links {
		t.Links[i].From, t.Links[i].To = idAt[link.From], idAt[link.To]
	}
}

func (f *File) documentNodes() (nodes []ListedNode) {
	for _, node := range f.root.Member("nodes").Children() {
		listed := ListedNode{ID: node.Text, Line: int(node.Line)}
		if node.Kind == syntax.Object {
			listed.ID, listed.Label = node.TextOf("id", "name"), node.TextOf("name", "label")
			if tuple := tupleName(node.Member("id")); tuple != "" {
				listed.ID, f.hasTuples = tuple, true
			}
		}
		nodes = append(nodes, listed)
	}
	return nodes
}

// tupleName names a node of networkx's grids as its edge lists and GraphML do: "(0, 1)". It is "" for any other value.
func tupleName(v *syntax.Value) string {
	if len(v.Children()) == 0 || v.Kind != syntax.List {
		return ""
	}
	parts := make([]string, len(v.Items))
	for i, item := range v.Items {
		if parts[i] = item.Text; item.Kind != syntax.Scalar {
			return ""
		}
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

func (f *File) statedDirection() *syntax.Value {
	names := slices.Concat([]string{"directed"}, undirectedNames)
	return cmp.Or(f.root.Member(names...), f.root.Member("graph").Member("directed"))
}

func (f *File) documentDirection() (Direction, error) {
	stated := f.statedDirection()
	if stated == nil {
		return Directed, nil
	}
	direction, err := directionOf(stated.Text)
	if err != nil {
		return AsStated, f.Errorf(int(stated.Line), "%w", err)
	}
	if !strings.EqualFold(stated.Key, "directed") {
		direction = direction.opposite()
		f.Warnf(int(stated.Line), `%s is read as "directed: %t"`, syntax.Quote(stated.Key+": "+stated.Text), direction == Directed)
	}
	return direction, nil
}

// documentKeys may stand at the top of a document, beside its units.
var documentKeys = slices.Concat([]string{"nodes", "directed", "unit", "multigraph", "graph", "name", "description", "comment"},
	linkSchema.lists, flowSchema.lists, undirectedNames)

// documentHead reads the units that a document states, and warns of the keys that it has in vain.
func (f *File) documentHead() (units, error) {
	if f.root.Kind != syntax.Object {
		return units{}, nil
	}
	head := unitSchema.merged(f.root)
	stated, found, err := f.statedUnits(head)
	for i, item := range head.Items {
		if !slices.Contains(found.columns[:], i) && !slices.Contains(documentKeys, strings.ToLower(item.Key)) {
			f.WarnAboutf(item.Key, int(item.Line), "ignored as unknown: %s", withLikely(item.Key, documentKeys))
		}
	}
	if edges := f.root.Member("edges"); edges != nil && f.root.Member("links") != nil {
		f.Warnf(int(edges.Line), `"edges" is ignored beside "links"`)
	}
	graph := f.root.Member("graph")
	if err != nil || graph == nil {
		return stated, err
	}
	t := Topology{owner: f, units: stated}
	err = t.readGraphAttributes(unitSchema.merged(graph))
	return t.units, err
}

// documentDemands visits the flows or the traffic of a document.
func (f *File) documentDemands(s *schema, visit visitor) error {
	stated, err := f.documentHead()
	if err != nil {
		return err
	}
	if direction := f.statedDirection(); direction != nil && f.root.Member(linkSchema.lists...) == nil {
		f.Warnf(int(direction.Line), "%s is for links, and is ignored: each %s runs one way", syntax.Quote(direction.Key), s.noun)
	}
	nameOf := namesByID(f.documentNodes())
	named := func(r *Record) error {
		r.units, r.NameOf = r.units.or(stated), nameOf
		return visit(r)
	}
	nested := f.nestedDemands()
	if nested == nil {
		return f.documentRecords(s, named)
	}
	var demands []*Record
	for _, from := range nested.Items {
		if from.Kind != syntax.Object {
			return f.Errorf(int(from.Line), "the demands from %s must map each destination to its load", syntax.Quote(from.Key))
		}
		for _, to := range from.Items {
			demands = append(demands, newDemand(int(to.Line), from.Key, to.Key, to.Text, units{}))
		}
	}
	f.warnOneWay(demands)
	return visitAll(demands, f.complete(s, named))
}

// nestedDemands finds traffic that is given by source and then destination, as TopoHub does.
func (f *File) nestedDemands() *syntax.Value {
	demands := f.root.Member(flowSchema.lists...)
	if demands == nil {
		demands = f.root.Member("graph").Member("demands")
	}
	if demands == nil || demands.Kind != syntax.Object || len(demands.Items) == 0 {
		return nil
	}
	return demands
}

func namesByID(nodes []ListedNode) map[string]string {
	nameOf := map[string]string{}
	for i := range nodes {
		nodes[i].ID, nodes[i].Label = CleanName(nodes[i].ID), CleanLabel(nodes[i].Label)
	}
	for i, name := range UniqueNames(nodes) {
		if name != nodes[i].ID {
			nameOf[nodes[i].ID] = name
		}
	}
	return nameOf
}

// documentRecords visits the records of a JSON or YAML document, which is either
// their list or an object that holds it.
func (f *File) documentRecords(s *schema, visit visitor) error {
	items, name := f.root, s.lists[0]
	if items.Kind != syntax.List {
		if items = f.root.Member(s.lists...); items == nil {
			return f.Errorf(0, "there is no list of %q", name)
		}
		name = strings.ToLower(items.Key)
	}
	if items.Kind != syntax.List {
		return f.Errorf(int(items.Line), "%q must be a list", name)
	}
	visit = f.complete(s, visit)
	var keys []string
	var found layout
	var r Record
	layouts := map[string]layout{}
	for i := range items.Items {
		item := s.merged(&items.Items[i])
		r = Record{Line: int(item.Line), list: name, index: i, IsTraffic: name != "flows"}
		if item.Kind != syntax.Object {
			return f.recordError(s, &r, "a %s must be an object with named fields, such as %s; rows and matrices come as CSV", s.noun, s.heading(s.required))
		}
		// Records mostly repeat the keys of the one before, or of an earlier one.
		if keys == nil || !slices.EqualFunc(keys, item.Items, func(key string, v syntax.Value) bool { return key == v.Key }) {
			var err error
			keys = syntax.KeysOf(item)
			if found, err = f.layoutOf(s, keys, r.Line, layouts); err != nil {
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

func (f *File) layoutOf(s *schema, keys []string, line int, known map[string]layout) (layout, error) {
	joined := strings.Join(keys, "\x00")
	if found, seen := known[joined]; seen {
		return found, nil
	}
	found, err := s.locate(keys)
	known[joined] = found
	f.warnUnused(s, line, keys, found)
	return found, err
}

func (f *File) fill(s *schema, r *Record, item *syntax.Value, found layout) error {
	r.units = found.units
	for which, column := range found.columns {
		if column < 0 {
			continue
		}
		switch v := &item.Items[column]; {
		case v.Kind == syntax.List && Field(which).isList():
			if r.Lists == nil {
				r.Lists = map[Field][]string{}
			}
			for _, entry := range v.Items {
				if entry.Kind == syntax.List || entry.Kind == syntax.Object {
					return f.recordError(s, r, "its %s must list single values", s.names[which][0])
				}
				r.Lists[Field(which)] = append(r.Lists[Field(which)], entry.Text)
			}
		case v.Kind != syntax.List && v.Kind != syntax.Object:
			r.Cells[which] = strings.TrimSpace(v.Text)
		case (Field(which) == FieldSrc || Field(which) == FieldDst) && f.hasTuples && tupleName(v) != "":
			r.Cells[which] = tupleName(v)
		case s == linkSchema && Field(which) >= FieldUnit:
			f.WarnAboutf(v.Key, r.Line, "%s is not a single value, and is ignored", syntax.Quote(v.Key))
		default:
			return f.recordError(s, r, "its %s must be a single value", s.names[which][0])
		}
	}
	return nil
}
