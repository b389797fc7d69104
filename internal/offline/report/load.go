package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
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

// worseFirst orders links by what they block, and then by load.
func worseFirst(a, b linkLoad) int {
	return cmp.Or(cmp.Compare(b.blockedPriority, a.blockedPriority), cmp.Compare(b.blockedFlows, a.blockedFlows),
		cmp.Compare(b.share(), a.share()), cmp.Compare(a.id, b.id))
}

// loadSurvey says where a plan runs short of room.
type loadSurvey struct {
	// worst lists the links that are up, the worst bottleneck first, but no more than a map can show.
	worst   []linkLoad
	linksUp int
	// Of the flows left out, some were traced along their shortest path, and some of those have none.
	leftOut, traced, unreachable int
	// overconstrained counts those that have a path, but none that meets their constraints.
	overconstrained int
}

// leastTracing is the number of links that tracing may look at however short the time: about 10 ms of work.
const leastTracing = 1_000_000

// Survey finds the bottlenecks for the summary and the picture. If ctx ends
// first, it counts them over a sample of the flows left out.
func (p *Plan) Survey(ctx context.Context) {
	graph := p.instance.Graph
	loads := make([]linkLoad, graph.NumLinks())
	for id := range network.LinkID(len(loads)) {
		loads[id] = linkLoad{Link: graph.Link(id), id: id}
	}
	var leftOut []int
	for i, decision := range p.Flows {
		for _, id := range decision.Links {
			loads[id].reserved += p.instance.Flows[i].Bandwidth
		}
		if !decision.Admitted {
			leftOut = append(leftOut, i)
		}
	}
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(leftOut), func(i, j int) { leftOut[i], leftOut[j] = leftOut[j], leftOut[i] })
	s, tracer := &loadSurvey{leftOut: len(leftOut)}, newTracer(graph)
	for ; s.traced < len(leftOut) && (tracer.work < leastTracing || ctx.Err() == nil); s.traced++ {
		flow := &p.instance.Flows[leftOut[s.traced]]
		links, found := tracer.shortest(flow.Src, flow.Dst)
		switch {
		case !found:
			s.unreachable++
		case !flow.Constraints.IsZero():
			links, found = tracer.shortestAllowed(flow.Src, flow.Dst, flow.Constraints)
			if !found {
				s.overconstrained++
			}
		}
		for _, id := range links {
			if load := &loads[id]; load.Capacity-load.reserved < flow.Bandwidth {
				load.blockedFlows++
				load.blockedPriority += flow.Priority
			}
		}
	}
	loads = slices.DeleteFunc(loads, func(l linkLoad) bool { return l.Down })
	s.linksUp, s.worst = len(loads), firstInOrder(loads, maxMapLinks, worseFirst)
	for i := range s.worst {
		l := &s.worst[i]
		l.name = graph.Name(l.From) + " > " + graph.Name(l.To)
	}
	p.survey = s
}

func (p *Plan) surveyed() *loadSurvey {
	if p.survey == nil {
		p.Survey(context.Background())
	}
	return p.survey
}

// sampleNote is empty if every flow left out was traced.
func (s *loadSurvey) sampleNote() string {
	if s.traced == s.leftOut {
		return ""
	}
	return fmt.Sprintf("Bottlenecks are counted over a sample of %d of the %d flows left out.", s.traced, s.leftOut)
}

// firstInOrder returns the first n items in sorted order, without sorting all.
func firstInOrder[T any](items []T, n int, compare func(a, b T) int) []T {
	var first []T
	trimmed := false
	for _, item := range items {
		if trimmed && compare(item, first[n-1]) >= 0 {
			continue
		}
		first = append(first, item)
		if len(first) == 2*n {
			slices.SortFunc(first, compare)
			first, trimmed = first[:n], true
		}
	}
	slices.SortFunc(first, compare)
	return first[:min(len(first), n)]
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
