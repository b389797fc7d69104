package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// linkLoad is what a plan puts on a link, and what the link turns away.
type linkLoad struct {
	network.Link
	id       network.LinkID
	name     string
	reserved network.Bandwidth
	// Flows left out whose shortest path lacks room here, and their sum of priorities.
	blockedFlows    int
	blockedPriority int64
}

func (l linkLoad) share() float64 { return float64(l.reserved) / float64(max(l.Capacity, 1)) }

// loads lists the links that are up, the worst bottleneck first. It also
// counts the flows whose ends no path joins.
func (p *Plan) loads() (loads []linkLoad, unreachable int) {
	graph := p.instance.Graph
	loads = make([]linkLoad, graph.NumLinks())
	for id := range network.LinkID(len(loads)) {
		link := graph.Link(id)
		loads[id] = linkLoad{Link: link, id: id, name: graph.Name(link.From) + " > " + graph.Name(link.To)}
	}
	leftOut := make([][]int, graph.NumNodes()) // by source
	for i, decision := range p.Flows {
		flow := p.instance.Flows[i]
		for _, id := range decision.Links {
			loads[id].reserved += flow.Bandwidth
		}
		if !decision.Admitted {
			leftOut[flow.Src] = append(leftOut[flow.Src], i)
		}
	}
	var search network.Search
	for src, flows := range leftOut {
		if len(flows) > 0 {
			search.Tree(graph, network.NodeID(src), func(id network.LinkID) float64 { return hopCost(loads[id]) })
		}
		for _, i := range flows {
			flow := p.instance.Flows[i]
			path, found := search.PathTo(graph, flow.Dst)
			if !found {
				unreachable++
			}
			for _, id := range path {
				if load := &loads[id]; load.Capacity-load.reserved < flow.Bandwidth {
					load.blockedFlows++
					load.blockedPriority += flow.Priority
				}
			}
		}
	}
	loads = slices.DeleteFunc(loads, func(l linkLoad) bool { return l.Down })
	slices.SortStableFunc(loads, func(a, b linkLoad) int {
		return cmp.Or(cmp.Compare(b.blockedPriority, a.blockedPriority), cmp.Compare(b.blockedFlows, a.blockedFlows), cmp.Compare(b.share(), a.share()))
	})
	return loads, unreachable
}

// hopCost counts hops, and among equally short paths prefers the larger links.
func hopCost(l linkLoad) float64 {
	if l.Capacity == 0 {
		return math.Inf(1)
	}
	return 1 - 1e-6*math.Log(float64(l.Capacity))
}

// percent rounds down, so that 100% means all.
func percent(share float64) string { return fmt.Sprintf("%.0f%%", math.Floor(100*share+1e-9)) }

// rate writes a bandwidth to three digits. It takes a float, since sums of many flows may overflow.
func rate(bandwidth float64) string {
	if bandwidth < 1000 {
		return fmt.Sprintf("%.0f", bandwidth)
	}
	const prefixes = "kMGTPE"
	step := 0
	for bandwidth /= 1000; bandwidth >= 999.5 && step < len(prefixes)-1; step++ {
		bandwidth /= 1000
	}
	return fmt.Sprintf("%.3g%c", bandwidth, prefixes[step])
}
