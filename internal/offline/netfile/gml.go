package netfile

import "strings"

func (f *file) gmlTopology() (*topology, error) {
	items, err := f.parseGML()
	if err != nil {
		return nil, err
	}
	var graph *value
	for i := range items {
		if item := &items[i]; strings.EqualFold(item.key, "graph") && item.kind == object {
			if graph != nil {
				return nil, f.errorf(int(item.line), "a second graph; give one network a file")
			}
			graph = item
		}
	}
	if graph == nil {
		return nil, f.errorf(0, "not GML: there is no graph [ … ]")
	}
	return f.gmlGraph(graph)
}

func (f *file) gmlGraph(graph *value) (t *topology, err error) {
	t = f.newTopology(Undirected)
	if err := t.readGraphAttributes(graph); err != nil {
		return nil, err
	}
	for i := range graph.items {
		item := &graph.items[i]
		line := int(item.line)
		switch strings.ToLower(item.key) {
		case "directed":
			t.direction, err = directionOf(item.text)
		case "node":
			if item.textOf("isGroup") != "1" { // yEd's frame around other nodes
				t.nodes = append(t.nodes, listedNode{id: item.textOf("id"), label: item.textOf("label", "name"), line: line})
			}
		case "edge":
			err = t.addEdge(item.textOf("source"), item.textOf("target"), item, line)
		}
		if err != nil {
			return nil, f.errorf(line, "%w", err)
		}
	}
	return t, nil
}
