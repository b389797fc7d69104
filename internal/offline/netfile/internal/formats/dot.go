package formats

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/internal/text"
)

// dotReader walks a Graphviz graph. The library's tree holds no line numbers.
type dotReader struct {
	graph      *ast.Graph
	listed     *Topology
	attributes syntax.Value   // of the graph
	nodeAt     map[string]int // in listed.nodes
	edges      []dotEdge
	edgeAt     map[[2]string]int // in edges, for a strict graph
}

type dotEdge struct {
	from, to   string
	attributes []syntax.Value
	own        []*ast.Attr
}

func (f *File) dotTopology() (*Topology, error) {
	graph, err := f.parseDOT()
	if err != nil {
		return nil, err
	}
	d := dotReader{graph: graph, listed: f.newTopology(Undirected), nodeAt: map[string]int{}, edgeAt: map[[2]string]int{}}
	if graph.Directed {
		d.listed.Direction = Directed
	}
	if _, err := d.walk(graph.Stmts, nil, 0); err != nil {
		return nil, f.Errorf(0, "%w", err)
	}
	if err := d.listed.readGraphAttributes(&d.attributes); err != nil {
		return nil, err
	}
	for _, edge := range d.edges {
		if err := d.addLink(edge); err != nil {
			return nil, f.Errorf(0, "the edge from %s to %s: %w", syntax.Quote(edge.from), syntax.Quote(edge.to), err)
		}
	}
	return d.listed, nil
}

var dotErrorPlace = regexp.MustCompile(`(?s)^(\d+):\d+: error: (.*)$`)

var (
	dotStrings       = regexp.MustCompile(`(?s)"(?:[^"\\]|\\.)*"(?:\s*\+\s*"(?:[^"\\]|\\.)*")*|=[ \t]*[\d.]+[A-Za-zµ][\w/]*`)
	dotConcatenation = regexp.MustCompile(`(?s)"((?:[^"\\]|\\.)*)"[\s+]*`)
)

// plainDOT rewrites what the library does not parse: "a" + "b", and a value such as 10G without quotes.
func plainDOT(text string) string {
	return dotStrings.ReplaceAllStringFunc(text, func(match string) string {
		if match[0] == '=' {
			return `="` + strings.TrimSpace(match[1:]) + `"`
		}
		joined := dotConcatenation.ReplaceAllString(match, "$1")
		return `"` + joined + `"` + strings.Repeat("\n", strings.Count(match, "\n")-strings.Count(joined, "\n"))
	})
}

func (f *File) parseDOT() (*ast.Graph, error) {
	if len(f.Text) > syntax.MaxParserBytes {
		return nil, f.Errorf(0, "larger than the limit of %d MiB for DOT; use JSON or CSV", syntax.MaxParserBytes>>20)
	}
	parsed, err := dot.ParseString(f.Text + "\n") // a comment needs its end of line
	if err != nil {
		parsed, err = dot.ParseString(plainDOT(f.Text) + "\n")
	}
	if err != nil {
		line, message := 0, err.Error()
		if parts := dotErrorPlace.FindStringSubmatch(message); parts != nil {
			line, _ = strconv.Atoi(parts[1])
			message = parts[2]
		}
		return nil, f.Errorf(line, "not valid DOT: %s", text.Printable(message[:min(len(message), 200)]))
	}
	if len(parsed.Graphs) > 1 {
		return nil, f.Errorf(0, "a second graph; give one network a file")
	}
	return parsed.Graphs[0], nil
}

// walk reads the statements of a graph or subgraph, and returns the nodes that they name.
func (d *dotReader) walk(statements []ast.Stmt, defaults []syntax.Value, depth int) (nodes []string, err error) {
	if depth > syntax.MaxDepth {
		return nil, fmt.Errorf("nested deeper than the limit of %d levels", syntax.MaxDepth)
	}
	var unitsOfSubgraph []*ast.Attr
	for _, attribute := range graphAttributes(statements) {
		found, _ := unitSchema.locate([]string{unquoteDOT(attribute.Key)})
		if depth > 0 && slices.Contains(found.columns[:], 0) { // a subgraph's unit is for its own edges
			unitsOfSubgraph = append(unitsOfSubgraph, attribute)
		} else {
			d.attributes.Items = overlay(d.attributes.Items, attribute)
		}
	}
	defaults = overlayEdge(defaults, unitsOfSubgraph)
	for _, statement := range statements {
		var named []string
		switch s := statement.(type) {
		case *ast.AttrStmt:
			if s.Kind == ast.EdgeKind {
				defaults = overlayEdge(defaults, s.Attrs)
			}
		case *ast.NodeStmt:
			named = []string{d.addNode(s.Node, s.Attrs)}
		case *ast.EdgeStmt:
			named, err = d.addChain(s, defaults, depth)
		case *ast.Subgraph:
			named, err = d.walk(s.Stmts, defaults, depth+1)
		}
		if err != nil {
			return nil, err
		}
		nodes = append(nodes, named...)
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(nodes, func(id string) (again bool) {
		again, seen[id] = seen[id], true
		return again
	}), nil
}

func graphAttributes(statements []ast.Stmt) (attributes []*ast.Attr) {
	for _, statement := range statements {
		switch s := statement.(type) {
		case *ast.Attr:
			attributes = append(attributes, s)
		case *ast.AttrStmt:
			if s.Kind == ast.GraphKind {
				attributes = append(attributes, s.Attrs...)
			}
		}
	}
	return attributes
}

// maxDOTAttributes is far more than Graphviz gives an edge.
const maxDOTAttributes = 100

// overlay returns a copy of attributes in which the later ones count.
func overlay(attributes []syntax.Value, later ...*ast.Attr) []syntax.Value {
	attributes = slices.Clone(attributes)
	for _, attribute := range later {
		key := unquoteDOT(attribute.Key)
		attributes = slices.DeleteFunc(attributes, func(v syntax.Value) bool { return v.Key == key })
		if len(attributes) < maxDOTAttributes {
			attributes = append(attributes, syntax.Value{Kind: syntax.Scalar, Key: key, Text: unquoteDOT(attribute.Val)})
		}
	}
	return attributes
}

// overlayEdge is overlay for an edge, whose fields go by several names.
func overlayEdge(attributes []syntax.Value, later []*ast.Attr) []syntax.Value {
	return overlay(linkSchema.inherited(attributes, overlay(nil, later...)), later...)
}

var (
	dotEscapes    = strings.NewReplacer(`\"`, `"`, "\\\n", "")
	dotLineBreaks = strings.NewReplacer(`\n`, " ", `\l`, " ", `\r`, " ")
)

func unquoteDOT(id string) string {
	if len(id) < 2 || id[0] != '"' {
		return id
	}
	return dotEscapes.Replace(id[1 : len(id)-1])
}

func (d *dotReader) addNode(node *ast.Node, attributes []*ast.Attr) string {
	id := unquoteDOT(node.ID)
	if _, known := d.nodeAt[id]; !known {
		d.nodeAt[id] = len(d.listed.Nodes)
		d.listed.Nodes = append(d.listed.Nodes, ListedNode{ID: id})
	}
	label := dotLineBreaks.Replace((&syntax.Value{Items: overlay(nil, attributes...)}).TextOf("label"))
	// Tables, records and placeholders are drawings, not names.
	if label != "" && len(label) <= maxNameBytes && !strings.ContainsAny(label, `<|{\`) {
		d.listed.Nodes[d.nodeAt[id]].Label = label
	}
	return id
}

// addChain reads "a -- b -- {c d}", and returns all its nodes.
func (d *dotReader) addChain(chain *ast.EdgeStmt, defaults []syntax.Value, depth int) (nodes []string, err error) {
	var tails, heads []string
	for step := (&ast.Edge{Vertex: chain.From, To: chain.To}); step != nil; step = step.To {
		switch vertex := step.Vertex.(type) {
		case *ast.Node:
			heads = []string{d.addNode(vertex, nil)}
		case *ast.Subgraph:
			if heads, err = d.walk(vertex.Stmts, defaults, depth+1); err != nil {
				return nil, err
			}
		}
		if len(d.edges)+len(tails)*len(heads) > MaxLinks {
			return nil, fmt.Errorf("more than the limit of %d links", MaxLinks)
		}
		attributes := overlayEdge(defaults, chain.Attrs)
		for _, from := range tails {
			for _, to := range heads {
				d.addEdge(dotEdge{from, to, attributes, chain.Attrs})
			}
		}
		nodes, tails = append(nodes, heads...), heads
	}
	return nodes, nil
}

// addEdge merges an edge that a strict graph repeats, of which only the own attributes count.
func (d *dotReader) addEdge(edge dotEdge) {
	if d.graph.Strict {
		ends := [2]string{edge.from, edge.to}
		if !d.graph.Directed {
			slices.Sort(ends[:])
		}
		if at, repeated := d.edgeAt[ends]; repeated {
			d.edges[at].attributes = overlayEdge(d.edges[at].attributes, edge.own)
			return
		}
		d.edgeAt[ends] = len(d.edges)
	}
	d.edges = append(d.edges, edge)
}

func (d *dotReader) addLink(edge dotEdge) error {
	attributes := &syntax.Value{Items: edge.attributes}
	if err := d.listed.addEdge(edge.from, edge.to, attributes, 0); err != nil {
		return err
	}
	link := d.listed.lastLink()
	if link.Direction == AsStated && d.graph.Directed && attributes.TextOf("arrowhead") == "none" {
		d.listed.owner.Warnf(0, "an edge without an arrowhead still runs one way; say dir=none for both")
	}
	if !link.Stated {
		d.readLabel(link, dotLineBreaks.Replace(attributes.TextOf("label")))
	} else {
		d.warnOfOwnLabel(link, overlay(nil, edge.own...))
	}
	return nil
}
