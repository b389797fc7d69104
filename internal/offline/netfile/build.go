package netfile

import (
	"cmp"
	"fmt"

	"github.com/sluice-sdn/sluice/network"
)

type loopPolicy bool

const (
	dropLoops     loopPolicy = false
	keepLoopsDown loopPolicy = true
)

func (f *file) network(loops loopPolicy) (directory, error) {
	listed, err := f.topology()
	if err != nil {
		return directory{}, err
	}
	graph, err := f.build(listed, loops)
	if err != nil {
		return directory{}, err
	}
	return newDirectory(graph).withIDs(listed.nodes), nil
}

// build checks a topology and makes its graph.
func (f *file) build(t *topology, loops loopPolicy) (*network.Graph, error) {
	if t.impliesNodes {
		t.listImpliedNodes()
		f.warnLookalikes(t.nodes)
	}
	graph, ids, err := f.buildNodes(t.nodes)
	if err != nil {
		return nil, err
	}
	if err := f.checkCapacities(t.links); err != nil {
		return nil, err
	}
	if f.Edges == AsStated && t.direction == AsStated {
		t.direction = f.inferDirection(t)
	}
	for _, link := range t.links {
		var ends [2]network.NodeID
		for i, name := range []string{link.from, link.to} {
			var known bool
			if ends[i], known = ids[cleanName(name)]; !known {
				return nil, f.errorf(link.line, "the link from %s to %s names the unknown node %s", quote(link.from), quote(link.to), quote(name))
			}
		}
		isLoop := ends[0] == ends[1]
		if isLoop && loops == dropLoops {
			continue
		}
		if !link.stated {
			link.capacity = f.DefaultCapacity
		}
		graph.SetDown(graph.AddLink(ends[0], ends[1], link.capacity), isLoop)
		if cmp.Or(f.Edges, link.direction, t.direction) == Undirected {
			graph.SetDown(graph.AddLink(ends[1], ends[0], link.capacity), isLoop)
		}
		if graph.NumLinks() > MaxLinks {
			return nil, f.errorf(link.line, "more than the limit of %d links", MaxLinks)
		}
	}
	return graph, nil
}

func (t *topology) listImpliedNodes() {
	seen := map[string]bool{}
	for _, link := range t.links {
		for _, name := range []string{cleanName(link.from), cleanName(link.to)} {
			if !seen[name] {
				seen[name] = true
				t.nodes = append(t.nodes, listedNode{id: name, line: link.line})
			}
		}
	}
}

// buildNodes also returns the nodes by the id that the file's links know them by.
func (f *file) buildNodes(nodes []listedNode) (*network.Graph, map[string]network.NodeID, error) {
	switch {
	case len(nodes) == 0:
		return nil, nil, f.errorf(0, "the network has no nodes")
	case len(nodes) > MaxNodes:
		return nil, nil, f.errorf(nodes[MaxNodes].line, "more than the limit of %d nodes", MaxNodes)
	}
	ids := make(map[string]network.NodeID, len(nodes))
	for i := range nodes {
		node := &nodes[i]
		node.id, node.label = cleanName(node.id), cleanLabel(node.label)
		if node.id == "" {
			return nil, nil, f.errorf(node.line, "a node has no name or id")
		}
		if err := cmp.Or(checkLength(node.id), checkLength(node.label)); err != nil {
			return nil, nil, f.errorf(node.line, "node %w", err)
		}
		if first, repeated := ids[node.id]; repeated {
			return nil, nil, f.errorf(node.line, "duplicate node %s, first listed on line %d", quote(node.id), nodes[first].line)
		}
		ids[node.id] = network.NodeID(i)
	}
	graph := new(network.Graph)
	for _, name := range uniqueNames(nodes) {
		graph.AddNode(name)
	}
	return graph, ids, nil
}

func (f *file) checkCapacities(links []listedLink) error {
	if f.DefaultCapacity > 0 {
		return nil
	}
	var missing []*listedLink
	for i := range links {
		if link := &links[i]; !link.stated && link.from != link.to {
			missing = append(missing, link)
		}
	}
	if len(missing) == 0 {
		return nil
	}
	others := ""
	if len(missing) > 1 {
		others = fmt.Sprintf(" (%d of the %d links have none)", len(missing), len(links))
	}
	first := missing[0]
	return f.errorf(first.line, "the link from %s to %s has no capacity%s; give one with --default-capacity, as in --default-capacity 1G", quote(first.from), quote(first.to), others)
}
