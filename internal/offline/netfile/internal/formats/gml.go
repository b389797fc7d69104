package formats

import (
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

func (f *File) gmlTopology() (*Topology, error) {
	items, err := f.ParseGML()
	if err != nil {
		return nil, err
	}
	var graph *syntax.Value
	for i := range items {
		if item := &items[i]; strings.EqualFold(item.Key, "graph") && item.Kind == syntax.Object {
			if graph != nil {
				return nil, f.Errorf(int(item.Line), "a second graph; give one network a file")
			}
			graph = item
		}
	}
	if graph == nil {
		return nil, f.Errorf(0, "not GML: there is no graph [ … ]")
	}
	return f.gmlGraph(graph)
}

func (f *File) gmlGraph(graph *syntax.Value) (t *Topology, err error) {
	t = f.newTopology(Undirected)
	if err := t.readGraphAttributes(graph); err != nil {
		return nil, err
	}
	for i := range graph.Items {
		item := &graph.Items[i]
		line := int(item.Line)
		switch strings.ToLower(item.Key) {
		case "directed":
			t.Direction, err = directionOf(item.Text)
		case "node":
			if item.TextOf("isGroup") != "1" { // yEd's frame around other nodes
				t.Nodes = append(t.Nodes, ListedNode{ID: item.TextOf("id"), Label: item.TextOf("label", "name"), Line: line})
			}
		case "edge":
			err = t.addEdge(item.TextOf("source"), item.TextOf("target"), item, line)
		}
		if err != nil {
			return nil, f.Errorf(line, "%w", err)
		}
	}
	return t, nil
}
