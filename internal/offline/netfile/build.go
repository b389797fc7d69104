package netfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sluice-sdn/sluice/network"
)

type loopPolicy bool

const (
	dropLoops     loopPolicy = false
	keepLoopsDown loopPolicy = true
)

func buildNetwork(f *file, loops loopPolicy) (directory, error) {
	listed, err := f.topology()
	if err != nil {
		return directory{}, err
	}
	graph, err := build(f, listed, loops)
	if err != nil {
		return directory{}, err
	}
	nodes, err := newDirectory(graph).withIDs(listed.nodes).withHosts(listed.hosts)
	if err != nil {
		return directory{}, f.errorf(0, "%w", err)
	}
	return nodes, nil
}

// build checks a topology and makes its graph.
func build(f *file, t *topology, loops loopPolicy) (*network.Graph, error) {
	if t.impliesNodes {
		listImpliedNodes(t)
		warnLookalikes(f, t.nodes)
	}
	graph, ids, err := buildNodes(f, t.nodes)
	if err != nil {
		return nil, err
	}
	if err := fillCapacities(f, t); err != nil {
		return nil, err
	}
	if f.Edges == AsStated && t.direction == AsStated {
		t.direction = inferDirection(f, t)
	}
	for _, link := range t.links {
		var ends [2]network.NodeID
		for i, name := range []string{link.from, link.to} {
			var known bool
			if ends[i], known = ids[cleanName(name)]; !known {
				return nil, f.errorf(link.line, "the link from %s to %s names the unknown node %s", quote(link.from), quote(link.to), quote(name))
			}
		}
		if ends[0] == ends[1] && loops == dropLoops {
			continue
		}
		addLink(graph, ends[0], ends[1], link)
		if cmp.Or(f.Edges, link.direction, t.direction) == Undirected {
			addLink(graph, ends[1], ends[0], link)
		}
		if graph.NumLinks() > MaxLinks {
			return nil, f.errorf(link.line, "more than the limit of %d links", MaxLinks)
		}
	}
	return graph, nil
}

func addLink(graph *network.Graph, from, to network.NodeID, link listedLink) {
	id := graph.AddLink(from, to, link.capacity)
	graph.SetDown(id, from == to)
	graph.SetDelay(id, link.delay)
}

func listImpliedNodes(t *topology) {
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
func buildNodes(f *file, nodes []listedNode) (*network.Graph, map[string]network.NodeID, error) {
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

// fillCapacities gives a capacity to the links that state none.
func fillCapacities(f *file, t *topology) error {
	given := f.DefaultCapacity
	if f.BareDefault && f.Unit > 0 {
		given = min(given, network.MaxBandwidth/f.Unit) * f.Unit
	}
	var missing []*listedLink
	fallbacks := 0
	for i := range t.links {
		switch link := &t.links[i]; {
		case link.stated:
		case given > 0 || link.from == link.to:
			link.capacity = given
		case link.fallback > 0:
			link.capacity = link.fallback
			fallbacks++
		default:
			missing = append(missing, link)
		}
	}
	if len(missing) > 0 {
		others := ""
		if len(missing) > 1 {
			others = fmt.Sprintf(" (%d of the %d links have none)", len(missing), len(t.links))
		}
		first := missing[0]
		return f.errorf(first.line, "the link from %s to %s has no capacity%s; give one with --default-capacity, as in --default-capacity 1G", quote(first.from), quote(first.to), others)
	}
	if fallbacks > 0 {
		f.warnf(0, "links without a capacity (%d of %d) get %s; --default-capacity sets another", fallbacks, len(t.links), t.fallbackNote)
	}
	return nil
}

// inferDirection decides for the rows of an edge list that do not say. Whoever lists one pair both ways lists directions.
func inferDirection(f *file, t *topology) Direction {
	undecided := slices.DeleteFunc(slices.Clone(t.links), func(link listedLink) bool { return link.direction != AsStated })
	switch pairs, oneWay := countPairs(undecided); oneWay {
	case 0:
	case pairs:
		f.warnf(0, "no pair of nodes is listed both ways, so each row is a link in both directions; say --edges directed or --edges undirected to decide yourself")
		return Undirected
	default:
		f.warnf(0, "some pairs of nodes are listed both ways, so each row is one direction, which leaves %d without a way back; say --edges directed or --edges undirected to decide yourself", oneWay)
	}
	return Directed
}

// warnLookalikes catches the slip that turns one node of an edge list into two.
func warnLookalikes(f *file, nodes []listedNode) {
	seen := make(map[string]listedNode, len(nodes))
	for _, node := range nodes[:min(len(nodes), MaxNodes)] {
		key := strings.ToLower(strings.Join(strings.Fields(strings.TrimRight(norm.NFKC.String(node.id), ".")), ""))
		if other, alike := seen[key]; alike {
			f.warnf(node.line, "%s and %s on line %d are read as two nodes", quote(node.id), quote(other.id), other.line)
			return
		}
		seen[key] = node
	}
}
