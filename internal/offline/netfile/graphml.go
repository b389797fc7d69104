package netfile

import (
	"cmp"
	"slices"
	"strings"
)

// graphMLReader collects a graph and those nested in its nodes.
type graphMLReader struct {
	*file
	listed       *topology
	keyNames     map[string]string
	edgeDefaults value // of the attributes that are read
}

func (f *file) graphMLTopology() (*topology, error) {
	g := graphMLReader{file: f, listed: f.newTopology(Undirected), keyNames: map[string]string{}}
	for _, key := range f.xml.named("key") {
		g.declare(key)
	}
	graphs := f.xml.named("graph")
	switch {
	case len(graphs) == 0 || f.xml.Name.Local != "graphml":
		return nil, f.errorf(0, "not GraphML: there is no <graph> in a <graphml>")
	case len(graphs) > 1:
		return nil, f.errorf(graphs[1].line, "a second graph; give one network a file")
	}
	if err := g.listed.readGraphAttributes(g.data(graphs[0])); err != nil {
		return nil, err
	}
	return g.listed, g.readGraph(graphs[0], Undirected)
}

func (g *graphMLReader) declare(key *element) {
	name := key.attribute("attr.name")
	if name == "" {
		name = key.attribute("id")
	}
	g.keyNames[key.attribute("id")] = name
	fallbacks := key.named("default")
	found, _ := linkSchema.locate([]string{name})
	if len(fallbacks) == 0 || key.attribute("for") == "node" || !slices.Contains(found.columns[:], 0) && !strings.EqualFold(name, speedUnits) {
		return
	}
	if len(g.edgeDefaults.items) < 2*int(numFields) { // any more only repeat a field
		g.edgeDefaults.items = append(g.edgeDefaults.items, value{kind: scalar, key: name, text: strings.TrimSpace(string(fallbacks[0].text))})
	}
}

func (g *graphMLReader) readGraph(graph *element, direction Direction) error {
	switch stated := graph.attribute("edgedefault"); strings.ToLower(stated) {
	case "directed":
		direction = Directed
	case "undirected":
		direction = Undirected
	case "":
	default:
		return g.errorf(graph.line, "edgedefault is %s, not directed or undirected", quote(stated))
	}
	for _, child := range graph.children {
		var err error
		switch child.Name.Local {
		case "node":
			err = g.readNode(child, direction)
		case "edge":
			err = g.readEdge(child, direction)
		case "hyperedge":
			err = g.errorf(child.line, "a hyperedge is not a link between two nodes")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (g *graphMLReader) readNode(node *element, direction Direction) error {
	// yEd's groups and folders are frames around other nodes.
	if node.attribute("yfiles.foldertype") == "" {
		label := g.data(node).textOf("label", "name")
		for _, data := range node.named("data") {
			if label == "" {
				label = drawnLabel(data)
			}
		}
		g.listed.nodes = append(g.listed.nodes, listedNode{id: node.attribute("id"), label: label, line: node.line})
	}
	for _, nested := range node.named("graph") {
		if err := g.readGraph(nested, direction); err != nil {
			return err
		}
	}
	return nil
}

func (g *graphMLReader) readEdge(edge *element, direction Direction) (err error) {
	if stated := edge.attribute("directed"); stated != "" {
		direction, err = directionOf(stated)
	}
	attributes := g.data(edge)
	for _, fallback := range g.edgeDefaults.items {
		if attributes.member(fallback.key) == nil {
			attributes.items = append(attributes.items, fallback)
		}
	}
	if err == nil {
		err = g.listed.addEdge(edge.attribute("source"), edge.attribute("target"), attributes, edge.line)
	}
	if err != nil {
		return g.errorf(edge.line, "%w", err)
	}
	link := g.listed.lastLink()
	link.direction = cmp.Or(link.direction, direction)
	return nil
}

// data gathers the attributes of a node or an edge under their names.
func (g *graphMLReader) data(e *element) *value {
	attributes := &value{kind: object, line: int32(e.line)}
	for _, data := range e.named("data") {
		name, declared := g.keyNames[data.attribute("key")]
		if !declared {
			name = data.attribute("key")
		}
		if content := strings.TrimSpace(string(data.text)); content != "" {
			attributes.items = append(attributes.items, value{kind: scalar, key: name, text: content})
		}
	}
	return attributes
}

// drawnLabel finds the first label that yEd shows on a node.
func drawnLabel(e *element) string {
	if name := e.Name.Local; name == "NodeLabel" || name == "Label.Text" {
		return strings.TrimSpace(string(e.text))
	}
	if e.Name.Local == "Label" && e.attribute("Text") != "" {
		return e.attribute("Text")
	}
	for _, child := range e.children {
		if label := drawnLabel(child); label != "" {
			return label
		}
	}
	return ""
}
