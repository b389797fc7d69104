package generate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/sluice-sdn/sluice/network"
)

// maxWaxmanNodes bounds the pairs of nodes that are weighed.
const maxWaxmanNodes = 3000

// WaxmanOptions describe a random network.
type WaxmanOptions struct {
	Nodes int
	// Degree is the mean number of neighbours of a node; 0 stands for 4.
	Degree float64
	// Density, if positive, replaces Degree: it is the share of all pairs of nodes that are joined.
	Density float64
	// Capacities are drawn from, evenly, for each pair of links. None stands for BackboneCapacities.
	Capacities []network.Bandwidth
	Seed       uint64
}

// BackboneCapacities makes every third link a fast one.
func BackboneCapacities() []network.Bandwidth {
	return []network.Bandwidth{network.Gbps, network.Gbps, 2500 * network.Mbps}
}

type pair struct {
	a, b network.NodeID
	// turn is when the pair comes up in a draw without replacement.
	turn float64
}

// Waxman scatters nodes on a square and joins pairs in both directions, near
// ones sooner than far ones: by weight exp(−distance / (0.15 × diagonal)).
// The network is connected, so it has at least the links of a tree.
func Waxman(options WaxmanOptions) (*network.Graph, error) {
	n := options.Nodes
	switch {
	case n < 2 || n > maxWaxmanNodes:
		return nil, fmt.Errorf("a Waxman network has 2 to %d nodes, not %d", maxWaxmanNodes, n)
	case !(options.Density >= 0 && options.Density <= 1):
		return nil, fmt.Errorf("the density must be between 0 and 1, not %g", options.Density)
	case !(options.Degree >= 0):
		return nil, fmt.Errorf("the degree must be above 0, not %g", options.Degree)
	}
	capacities := options.Capacities
	if len(capacities) == 0 {
		capacities = BackboneCapacities()
	}
	degree := min(cmp.Or(options.Density*float64(n-1), options.Degree, 4), float64(n-1))
	spare := int(math.Round(degree*float64(n)/2)) - (n - 1) // pairs beyond those of a tree

	random := newRandom(options.Seed, "waxman")
	graph := numberedNodes(n)
	parts := newPartition(n)
	for _, p := range drawPairs(n, random) {
		if !parts.join(p.a, p.b) {
			if spare <= 0 {
				continue
			}
			spare--
		}
		capacity := capacities[random.IntN(len(capacities))]
		graph.AddLink(p.a, p.b, capacity)
		graph.AddLink(p.b, p.a, capacity)
	}
	return graph, nil
}

// drawPairs orders all pairs by exponential clocks that tick at their weights.
func drawPairs(n int, random *rand.Rand) []pair {
	const reach = 0.15 * math.Sqrt2
	x, y := make([]float64, n), make([]float64, n)
	pairs := make([]pair, 0, n*(n-1)/2)
	for b := range network.NodeID(n) {
		x[b], y[b] = random.Float64(), random.Float64()
		for a := range b {
			pairs = append(pairs, pair{a, b, random.ExpFloat64() * math.Exp(math.Hypot(x[a]-x[b], y[a]-y[b])/reach)})
		}
	}
	slices.SortFunc(pairs, func(p, q pair) int { return cmp.Compare(p.turn, q.turn) })
	return pairs
}

// partition is a union-find forest of the parts that are connected so far.
type partition []network.NodeID

func newPartition(n int) partition {
	parents := make(partition, n)
	for i := range parents {
		parents[i] = network.NodeID(i)
	}
	return parents
}

// join reports whether a and b were apart.
func (p partition) join(a, b network.NodeID) bool {
	a, b = p.root(a), p.root(b)
	p[a] = b
	return a != b
}

func (p partition) root(node network.NodeID) network.NodeID {
	for p[node] != node {
		p[node] = p[p[node]]
		node = p[node]
	}
	return node
}

func numberedNodes(n int) *network.Graph {
	graph := new(network.Graph)
	for i := range n {
		graph.AddNode("n" + strconv.Itoa(i))
	}
	return graph
}

// newRandom gives each purpose its own stream, so that one seed can serve a network and its flows.
func newRandom(seed uint64, purpose string) *rand.Rand {
	var key [32]byte
	copy(key[:], purpose+strconv.FormatUint(seed, 10))
	return rand.New(rand.NewChaCha8(key))
}
