package report

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// point is a place in the picture. Complex numbers bring vector arithmetic along.
type point = complex128

func scaled(p point, factor float64) point { return p * complex(factor, 0) }

// spring wants two nodes as far apart as they are hops.
type spring struct {
	a, b   int32
	length float32
}

// layOut places the nodes within a box of the given size, the same way each time.
// It minimises stress by stochastic gradient descent (Zheng, Pawar and Goodman, 2019).
func layOut(graph *network.Graph, size point) []point {
	const rounds, lastStep = 30, 0.05
	random := rand.New(rand.NewPCG(1, 1))
	places := make([]point, graph.NumNodes())
	for i := range places {
		places[i] = complex(random.Float64(), random.Float64())
	}
	springs, longest := springsOf(graph, random)
	for round := range rounds {
		step := longest * longest * math.Pow(lastStep/(longest*longest), float64(round)/(rounds-1))
		random.Shuffle(len(springs), func(i, j int) { springs[i], springs[j] = springs[j], springs[i] })
		for _, s := range springs {
			apart, length := places[s.a]-places[s.b], float64(s.length)
			distance := math.Sqrt(real(apart)*real(apart)+imag(apart)*imag(apart)) + 1e-9
			pull := scaled(apart, min(1, step/(length*length))*(distance-length)/(2*distance))
			places[s.a] -= pull
			places[s.b] += pull
		}
	}
	return fit(level(places), size)
}

// maxSprings keeps a layout to a few hundredths of a second.
const maxSprings = 40_000

// springsOf joins every pair of nodes. In a large network it joins each node only to its
// neighbours, to a few of theirs, and to some landmarks. Parts that are not connected
// keep a little more than the longest distance.
func springsOf(graph *network.Graph, random *rand.Rand) (springs []spring, longest float64) {
	links := make([][]network.LinkID, graph.NumNodes())
	for node := range network.NodeID(len(links)) {
		links[node] = slices.Concat(graph.Out(node), graph.In(node))
	}
	order, landmarks := random.Perm(len(links)), len(links)
	if len(links)*len(links)/2 > maxSprings {
		springs, landmarks = nearSprings(graph, links), maxSprings/len(links)
	}
	for i, a := range order[:landmarks] {
		hops := hopsFrom(graph, network.NodeID(a), func(node network.NodeID) []network.LinkID { return links[node] })
		for _, b := range order[i+1:] {
			springs = append(springs, spring{int32(a), int32(b), float32(hops[b])})
			longest = max(longest, float64(hops[b]))
		}
	}
	longest++
	for i := range springs {
		if springs[i].length < 0 {
			springs[i].length = float32(longest/2 + 1)
		}
	}
	return springs, longest
}

// nearSprings holds neighbours together, and fans those of one node out.
func nearSprings(graph *network.Graph, links [][]network.LinkID) (springs []spring) {
	for node := range int32(len(links)) {
		var neighbours []int32
		for _, id := range links[node] {
			link := graph.Link(id)
			neighbours = append(neighbours, int32(link.From+link.To)-node)
		}
		slices.Sort(neighbours)
		neighbours = slices.Compact(neighbours)
		for i, other := range neighbours {
			if other < node {
				springs = append(springs, spring{node, other, 1})
			}
			if i > 0 {
				springs = append(springs, spring{neighbours[i-1], other, 2})
			}
		}
	}
	return springs
}

// level turns the long axis of a drawing horizontal.
func level(places []point) []point {
	var center, moment point
	for _, p := range places {
		center += scaled(p, 1/float64(len(places)))
	}
	for _, p := range places {
		moment += (p - center) * (p - center)
	}
	for i, p := range places {
		places[i] = (p - center) * cmplx.Rect(1, -cmplx.Phase(moment)/2)
	}
	return places
}

// fit fills the box, but stretches one axis at most twice as much as the other.
func fit(places []point, size point) []point {
	left, right, top, bottom := math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, p := range places {
		left, right, top, bottom = min(left, real(p)), max(right, real(p)), min(top, imag(p)), max(bottom, imag(p))
	}
	across, down := real(size)/max(right-left, 1), imag(size)/max(bottom-top, 1)
	across, down = min(across, 2*down), min(down, 2*across)
	for i, p := range places {
		places[i] = size/2 + complex((real(p)-(left+right)/2)*across, (imag(p)-(top+bottom)/2)*down)
	}
	return places
}
