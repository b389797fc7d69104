package formats

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// graphMLReader collects a graph and those nested in its nodes.
type graphMLReader struct {
	*File
	listed   *Topology
	keyNames map[string]string
	// The defaults of the attributes that are read.
	edgeDefaults, graphDefaults []syntax.Value
}

func (f *File) graphMLTopology() (*Topology, error) {
	g := graphMLReader{File: f, listed: f.newTopology(Undirected), keyNames: map[string]string{}}
	for _, key := range f.xml.Named("key") {
		g.declare(key)
	}
	graphs := f.xml.Named("graph")
	switch {
	case len(graphs) == 0 || f.xml.Name.Local != "graphml":
		return nil, f.Errorf(0, "not GraphML: there is no <graph> in a <graphml>")
	case len(graphs) > 1:
		return nil, f.Errorf(graphs[1].Line, "a second graph; give one network a file")
	}
	if err := g.listed.readGraphAttributes(withDefaults(g.data(graphs[0]), g.graphDefaults)); err != nil {
		return nil, err
	}
	return g.listed, g.readGraph(graphs[0], Undirected)
}

func (g *graphMLReader) declare(key *syntax.Element) {
	name := key.Attribute("attr.name")
	if name == "" {
		name = key.Attribute("id")
	}
	g.keyNames[key.Attribute("id")] = name
	fallbacks := key.Named("default")
	found, _ := linkSchema.locate([]string{name})
	if len(fallbacks) == 0 || !slices.Contains(found.columns[:], 0) && !strings.EqualFold(name, speedUnits) {
		return
	}
	defaults := &g.edgeDefaults
	switch strings.ToLower(key.Attribute("for")) {
	case "graph", "graphml":
		defaults = &g.graphDefaults
	case "node", "port", "endpoint", "hyperedge":
		return
	}
	if len(*defaults) < 2*int(numFields) { // any more only repeat a field
		*defaults = append(*defaults, syntax.Value{Kind: syntax.Scalar, Key: name, Text: strings.TrimSpace(string(fallbacks[0].Text))})
	}
}

func (g *graphMLReader) readGraph(graph *syntax.Element, direction Direction) error {
	switch stated := graph.Attribute("edgedefault"); strings.ToLower(stated) {
	case "directed":
		direction = Directed
	case "undirected":
		direction = Undirected
	case "":
	default:
		return g.Errorf(graph.Line, "edgedefault is %s, not directed or undirected", syntax.Quote(stated))
	}
	for _, child := range graph.Children {
		var err error
		switch child.Name.Local {
		case "node":
			err = g.readNode(child, direction)
		case "edge":
			err = g.readEdge(child, direction)
		case "hyperedge":
			err = g.Errorf(child.Line, "a hyperedge is not a link between two nodes")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (g *graphMLReader) readNode(node *syntax.Element, direction Direction) error {
	// yEd's groups and folders are frames around other nodes.
	if node.Attribute("yfiles.foldertype") == "" {
		label := g.data(node).TextOf("label", "name")
		for _, data := range node.Named("data") {
			if label == "" {
				label = drawnLabel(data)
			}
		}
		g.listed.Nodes = append(g.listed.Nodes, ListedNode{ID: node.Attribute("id"), Label: label, Line: node.Line})
	}
	for _, nested := range node.Named("graph") {
		if err := g.readGraph(nested, direction); err != nil {
			return err
		}
	}
	return nil
}

func (g *graphMLReader) readEdge(edge *syntax.Element, direction Direction) (err error) {
	if stated := edge.Attribute("directed"); stated != "" {
		direction, err = directionOf(stated)
	}
	attributes := withDefaults(g.data(edge), g.edgeDefaults)
	if err == nil {
		err = g.listed.addEdge(edge.Attribute("source"), edge.Attribute("target"), attributes, edge.Line)
	}
	if err != nil {
		return g.Errorf(edge.Line, "%w", err)
	}
	link := g.listed.lastLink()
	link.Direction = cmp.Or(link.Direction, direction)
	return nil
}

func withDefaults(attributes *syntax.Value, defaults []syntax.Value) *syntax.Value {
	for _, fallback := range linkSchema.inherited(defaults, attributes.Items) {
		if attributes.Member(fallback.Key) == nil {
			attributes.Items = append(attributes.Items, fallback)
		}
	}
	return attributes
}

// data gathers the attributes of a node or an edge under their names.
func (g *graphMLReader) data(e *syntax.Element) *syntax.Value {
	attributes := &syntax.Value{Kind: syntax.Object, Line: int32(e.Line)}
	for _, data := range e.Named("data") {
		name, declared := g.keyNames[data.Attribute("key")]
		if !declared {
			name = data.Attribute("key")
		}
		if content := strings.TrimSpace(string(data.Text)); content != "" {
			attributes.Items = append(attributes.Items, syntax.Value{Kind: syntax.Scalar, Key: name, Text: content})
		}
	}
	return attributes
}

// drawnLabel finds the first label that yEd shows on a node.
func drawnLabel(e *syntax.Element) string {
	if name := e.Name.Local; name == "NodeLabel" || name == "Label.Text" {
		return strings.TrimSpace(string(e.Text))
	}
	if e.Name.Local == "Label" && e.Attribute("Text") != "" {
		return e.Attribute("Text")
	}
	for _, child := range e.Children {
		if label := drawnLabel(child); label != "" {
			return label
		}
	}
	return ""
}
