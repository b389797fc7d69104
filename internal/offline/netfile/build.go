package netfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/formats"
	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
)

type loopPolicy bool

const (
	dropLoops     loopPolicy = false
	keepLoopsDown loopPolicy = true
)

func buildNetwork(f *formats.File, loops loopPolicy) (directory, error) {
	listed, err := f.Topology()
	if err != nil {
		return directory{}, err
	}
	graph, err := build(f, listed, loops)
	if err != nil {
		return directory{}, err
	}
	nodes, err := newDirectory(graph).withIDs(listed.Nodes).withHosts(listed.Hosts)
	if err != nil {
		return directory{}, f.Errorf(0, "%w", err)
	}
	return nodes, nil
}

// build checks a topology and makes its graph.
func build(f *formats.File, t *formats.Topology, loops loopPolicy) (*network.Graph, error) {
	if t.ImpliesNodes {
		listImpliedNodes(t)
		warnLookalikes(f, t.Nodes)
	}
	graph, ids, err := buildNodes(f, t.Nodes)
	if err != nil {
		return nil, err
	}
	if err := fillCapacities(f, t); err != nil {
		return nil, err
	}
	if f.Edges == AsStated && t.Direction == AsStated {
		t.Direction = inferDirection(f, t)
	}
	warnDoubled(f, t)
	for _, link := range t.Links {
		var ends [2]network.NodeID
		for i, name := range []string{link.From, link.To} {
			var known bool
			if ends[i], known = ids[formats.CleanName(name)]; !known {
				return nil, f.Errorf(link.Line, "the link from %s to %s names the unknown node %s", syntax.Quote(link.From), syntax.Quote(link.To), syntax.Quote(name))
			}
		}
		if ends[0] == ends[1] && loops == dropLoops {
			continue
		}
		addLink(graph, ends[0], ends[1], link)
		if cmp.Or(f.Edges, link.Direction, t.Direction) == Undirected {
			addLink(graph, ends[1], ends[0], link)
		}
		if graph.NumLinks() > MaxLinks {
			return nil, f.Errorf(link.Line, "more than the limit of %d links", MaxLinks)
		}
	}
	return graph, nil
}

func addLink(graph *network.Graph, from, to network.NodeID, link formats.ListedLink) {
	id := graph.AddLink(from, to, link.Capacity)
	graph.SetDown(id, from == to)
	graph.SetDelay(id, link.Delay)
}

func listImpliedNodes(t *formats.Topology) {
	seen := map[string]bool{}
	for _, link := range t.Links {
		for _, name := range []string{formats.CleanName(link.From), formats.CleanName(link.To)} {
			if !seen[name] {
				seen[name] = true
				t.Nodes = append(t.Nodes, formats.ListedNode{ID: name, Line: link.Line})
			}
		}
	}
}

// buildNodes also returns the nodes by the id that the file's links know them by.
func buildNodes(f *formats.File, nodes []formats.ListedNode) (*network.Graph, map[string]network.NodeID, error) {
	switch {
	case len(nodes) == 0:
		return nil, nil, f.Errorf(0, "the network has no nodes")
	case len(nodes) > MaxNodes:
		return nil, nil, f.Errorf(nodes[MaxNodes].Line, "more than the limit of %d nodes", MaxNodes)
	}
	ids := make(map[string]network.NodeID, len(nodes))
	for i := range nodes {
		node := &nodes[i]
		node.ID, node.Label = formats.CleanName(node.ID), formats.CleanLabel(node.Label)
		if node.ID == "" {
			return nil, nil, f.Errorf(node.Line, "a node has no name or id")
		}
		if err := cmp.Or(formats.CheckLength(node.ID), formats.CheckLength(node.Label)); err != nil {
			return nil, nil, f.Errorf(node.Line, "node %w", err)
		}
		if first, repeated := ids[node.ID]; repeated {
			return nil, nil, f.Errorf(node.Line, "duplicate node %s, first listed on line %d", syntax.Quote(node.ID), nodes[first].Line)
		}
		ids[node.ID] = network.NodeID(i)
	}
	graph := new(network.Graph)
	for _, name := range formats.UniqueNames(nodes) {
		graph.AddNode(name)
	}
	return graph, ids, nil
}

// fillCapacities gives a capacity to the links that state none.
func fillCapacities(f *formats.File, t *formats.Topology) error {
	given := f.DefaultCapacity
	if f.BareDefault && f.Unit > 0 {
		given = min(given, network.MaxBandwidth/f.Unit) * f.Unit
	}
	looksUnscaled := f.BareDefault && f.Unit == 0 && f.Amounts.WithUnit && f.Amounts.Fraction == "" && given < network.Mbps
	var missing []*formats.ListedLink
	fallbacks := 0
	for i := range t.Links {
		switch link := &t.Links[i]; {
		case link.Stated:
		case given > 0 || link.From == link.To:
			link.Capacity = given
			if looksUnscaled && link.From != link.To {
				f.Warnf(0, "--default-capacity has no unit, so it is %d bit/s beside the file's rates; give it one, as in %dM", given, given)
			}
		case link.Fallback > 0:
			link.Capacity = link.Fallback
			fallbacks++
		default:
			missing = append(missing, link)
		}
	}
	if len(missing) > 0 {
		others := ""
		if len(missing) > 1 {
			others = fmt.Sprintf(" (%d of the %d links have none)", len(missing), len(t.Links))
		}
		first := missing[0]
		return f.Errorf(first.Line, "the link from %s to %s has no capacity%s; give one with --default-capacity, as in --default-capacity 1G", syntax.Quote(first.From), syntax.Quote(first.To), others)
	}
	if fallbacks > 0 {
		f.Warnf(0, "links without a capacity (%d of %d) get %s; --default-capacity sets another", fallbacks, len(t.Links), t.FallbackNote)
	}
	return nil
}

// inferDirection decides for the rows of an edge list that do not say. Whoever lists one pair both ways lists directions.
func inferDirection(f *formats.File, t *formats.Topology) formats.Direction {
	undecided := slices.DeleteFunc(slices.Clone(t.Links), func(link formats.ListedLink) bool { return link.Direction != AsStated })
	switch pairs, oneWay := formats.CountPairs(undecided); oneWay {
	case 0:
	case pairs:
		f.Warnf(0, "no pair of nodes is listed both ways, so each row is a link in both directions; say --edges directed or --edges undirected to decide yourself")
		return Undirected
	default:
		f.Warnf(0, "some pairs of nodes are listed both ways, so each row is one direction, which leaves %d without a way back; say --edges directed or --edges undirected to decide yourself", oneWay)
	}
	return Directed
}

// warnDoubled catches the undirected graph that lists directions, and so gets twice its links.
func warnDoubled(f *formats.File, t *formats.Topology) {
	if f.Edges != AsStated || len(t.Links) < 4 {
		return
	}
	first := t.Links[0]
	returns := func(link formats.ListedLink) bool { return link.From == first.To && link.To == first.From }
	directed := func(link formats.ListedLink) bool { return cmp.Or(link.Direction, t.Direction) != Undirected }
	if !slices.ContainsFunc(t.Links, returns) || slices.ContainsFunc(t.Links, directed) {
		return
	}
	if pairs, oneWay := formats.CountPairs(t.Links); pairs > 2 && oneWay == 0 {
		f.Warnf(0, "the graph is undirected, yet lists every edge both ways, which makes parallel links; say --edges directed if each edge is one direction")
	}
}

// warnLookalikes catches the slip that turns one node of an edge list into two.
func warnLookalikes(f *formats.File, nodes []formats.ListedNode) {
	seen := make(map[string]formats.ListedNode, len(nodes))
	for _, node := range nodes[:min(len(nodes), MaxNodes)] {
		key := strings.ToLower(strings.Join(strings.Fields(strings.TrimRight(norm.NFKC.String(node.ID), ".")), ""))
		if other, alike := seen[key]; alike {
			f.Warnf(node.Line, "%s and %s on line %d are read as two nodes", syntax.Quote(node.ID), syntax.Quote(other.ID), other.Line)
			return
		}
		seen[key] = node
	}
}
