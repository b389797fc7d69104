package netfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"

	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/network"
)

// dotReader walks a Graphviz graph. The library's tree holds no line numbers.
type dotReader struct {
	graph      *ast.Graph
	listed     *topology
	attributes value          // of the graph
	nodeAt     map[string]int // in listed.nodes
	edges      []dotEdge
	edgeAt     map[[2]string]int // in edges, for a strict graph
}

type dotEdge struct {
	from, to   string
	attributes []value
}

func (f *file) dotTopology() (*topology, error) {
	graph, err := f.parseDOT()
	if err != nil {
		return nil, err
	}
	d := dotReader{graph: graph, listed: f.newTopology(Undirected), nodeAt: map[string]int{}, edgeAt: map[[2]string]int{}}
	if graph.Directed {
		d.listed.direction = Directed
	}
	d.listed.fallbackNote = "the rate in their label"
	if _, err := d.walk(graph.Stmts, nil, 0); err != nil {
		return nil, f.errorf(0, "%w", err)
	}
	if err := d.listed.readGraphAttributes(&d.attributes); err != nil {
		return nil, err
	}
	for _, edge := range d.edges {
		if err := d.addLink(edge); err != nil {
			return nil, f.errorf(0, "the edge from %s to %s: %w", quote(edge.from), quote(edge.to), err)
		}
	}
	return d.listed, nil
}

var dotErrorPlace = regexp.MustCompile(`(?s)^(\d+):\d+: error: (.*)$`)

func (f *file) parseDOT() (*ast.Graph, error) {
	if len(f.text) > maxParserBytes {
		return nil, f.errorf(0, "larger than the limit of %d MiB for DOT; use JSON or CSV", maxParserBytes>>20)
	}
	parsed, err := dot.ParseString(f.text + "\n") // a comment needs its end of line
	if err != nil {
		line, message := 0, err.Error()
		if parts := dotErrorPlace.FindStringSubmatch(message); parts != nil {
			line, _ = strconv.Atoi(parts[1])
			message = parts[2]
		}
		return nil, f.errorf(line, "not valid DOT: %s", text.Printable(message[:min(len(message), 200)]))
	}
	if len(parsed.Graphs) > 1 {
		return nil, f.errorf(0, "a second graph; give one network a file")
	}
	return parsed.Graphs[0], nil
}

// walk reads the statements of a graph or subgraph, and returns the nodes that they name.
func (d *dotReader) walk(statements []ast.Stmt, defaults []value, depth int) (nodes []string, err error) {
	if depth > maxDepth {
		return nil, fmt.Errorf("nested deeper than the limit of %d levels", maxDepth)
	}
	for _, statement := range statements {
		var named []string
		switch s := statement.(type) {
		case *ast.Attr:
			d.attributes.items = overlay(d.attributes.items, s)
		case *ast.AttrStmt:
			switch s.Kind {
			case ast.EdgeKind:
				defaults = overlay(defaults, s.Attrs...)
			case ast.GraphKind:
				d.attributes.items = overlay(d.attributes.items, s.Attrs...)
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

// maxDOTAttributes is far more than Graphviz gives an edge.
const maxDOTAttributes = 100

// overlay returns a copy of attributes in which the later ones count.
func overlay(attributes []value, later ...*ast.Attr) []value {
	attributes = slices.Clone(attributes)
	for _, attribute := range later {
		key := unquoteDOT(attribute.Key)
		attributes = slices.DeleteFunc(attributes, func(v value) bool { return v.key == key })
		if len(attributes) < maxDOTAttributes {
			attributes = append(attributes, value{kind: scalar, key: key, text: unquoteDOT(attribute.Val)})
		}
	}
	return attributes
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
		d.nodeAt[id] = len(d.listed.nodes)
		d.listed.nodes = append(d.listed.nodes, listedNode{id: id})
	}
	label := dotLineBreaks.Replace((&value{items: overlay(nil, attributes...)}).textOf("label"))
	// Tables, records and placeholders are drawings, not names.
	if label != "" && len(label) <= maxNameBytes && !strings.ContainsAny(label, `<|{\`) {
		d.listed.nodes[d.nodeAt[id]].label = label
	}
	return id
}

// addChain reads "a -- b -- {c d}", and returns all its nodes.
func (d *dotReader) addChain(chain *ast.EdgeStmt, defaults []value, depth int) (nodes []string, err error) {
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
		attributes := overlay(defaults, chain.Attrs...)
		for _, from := range tails {
			for _, to := range heads {
				d.addEdge(dotEdge{from, to, attributes}, chain.Attrs)
			}
		}
		nodes, tails = append(nodes, heads...), heads
	}
	return nodes, nil
}

// addEdge merges an edge that a strict graph repeats, of which only the own attributes count.
func (d *dotReader) addEdge(edge dotEdge, own []*ast.Attr) {
	if d.graph.Strict {
		ends := [2]string{edge.from, edge.to}
		if !d.graph.Directed {
			slices.Sort(ends[:])
		}
		if at, repeated := d.edgeAt[ends]; repeated {
			d.edges[at].attributes = overlay(d.edges[at].attributes, own...)
			return
		}
		d.edgeAt[ends] = len(d.edges)
	}
	d.edges = append(d.edges, edge)
}

var rateInLabel = regexp.MustCompile(`(?i)(?:^|[\s(])(\d+(?:\.\d+)? ?(?:[kmgt](?:bps|bit/s|b/s)|(?-i:[MGT])))(?:$|[\s,;)])`)

func (d *dotReader) addLink(edge dotEdge) error {
	attributes := &value{items: edge.attributes}
	if err := d.listed.addEdge(edge.from, edge.to, attributes, 0); err != nil {
		return err
	}
	link := d.listed.lastLink()
	switch arrows := attributes.textOf("dir"); arrows {
	case "":
	case "both", "none":
		link.direction = Undirected
	case "forward":
		link.direction = Directed
	case "back":
		link.from, link.to, link.direction = link.to, link.from, Directed
	default:
		return errors.New("dir is " + quote(arrows) + ", not forward, back, both or none")
	}
	if parts := rateInLabel.FindStringSubmatch(dotLineBreaks.Replace(attributes.textOf("label"))); parts != nil {
		link.fallback, _ = network.ParseBandwidth(parts[1]) // 0 for a rate in bytes
	}
	return nil
}
