package shares

import (
	"cmp"
	"math/bits"
	"slices"
)

// pair is a demand with its route trees. The chance that a set of its paths all
// admit is a product over links, in which a link that several share counts once.
type pair struct {
	*expansion
	load      float64 // Erlangs
	shares    []float64
	stretches []stretch

	weights  []float64 // by event: its sign, times the shares of the trees that have it
	allAdmit []float64 // by set
}

// stretch holds the gates that the same paths cross. However long paths are, they make few stretches.
type stretch struct {
	gates []int32
	paths pathSet
	// stricter are the paths that cross the same links as alternates. A link
	// that admits one of those also admits an exempt request.
	stricter pathSet
}

// decides reports whether a set of paths depends on the stretch.
func (s *stretch) decides(set pathSet) bool { return set&s.paths != 0 && set&s.stricter == 0 }

// crossing says that some paths cross a gate.
type crossing struct {
	gate            int
	paths, stricter pathSet
}

func newPair(load float64, paths [][]int, trees *expansion) *pair {
	p := &pair{expansion: trees, load: load, stretches: findStretches(paths)}
	numbers := make([]float64, len(p.trees)+len(p.events)+len(p.sets))
	p.shares, numbers = numbers[:len(p.trees):len(p.trees)], numbers[len(p.trees):]
	p.weights, p.allAdmit = numbers[:len(p.events)], numbers[len(p.events):]
	return p
}

func findStretches(paths [][]int) []stretch {
	all := make([]crossing, 0, 64)
	for path, gates := range paths {
		for _, gate := range gates {
			all = append(all, crossing{gate: gate, paths: 1 << path})
		}
	}
	slices.SortFunc(all, func(a, b crossing) int { return cmp.Compare(a.gate, b.gate) })
	merged := all[:0]
	for _, c := range all {
		if len(merged) == 0 || merged[len(merged)-1].gate != c.gate {
			merged = append(merged, c)
		}
		last := len(merged) - 1
		merged[last].paths |= c.paths
		if last > 0 && merged[last-1].gate/2 == c.gate/2 {
			merged[last-1].stricter |= c.paths
		}
	}
	slices.SortFunc(merged, func(a, b crossing) int {
		return cmp.Or(cmp.Compare(a.paths, b.paths), cmp.Compare(a.stricter, b.stricter), cmp.Compare(a.gate, b.gate))
	})
	gates, stretches := make([]int32, len(merged)), make([]stretch, 0, 16)
	start := 0
	for i, c := range merged {
		gates[i] = int32(c.gate)
		if i+1 == len(merged) || merged[i+1].paths != c.paths || merged[i+1].stricter != c.stricter {
			stretches, start = append(stretches, stretch{gates[start : i+1], c.paths, c.stricter}), i+1
		}
	}
	return slices.Clone(stretches)
}

func (p *pair) setShares(shares []float64) {
	copy(p.shares, shares)
	clear(p.weights)
	for tree, terms := range p.trees {
		for _, t := range terms {
			p.weights[t.event] += t.sign * shares[tree]
		}
	}
}

// byPath holds a number for each of a pair's paths.
type byPath [64]float64

func (b *byPath) sum(paths pathSet) (total float64) {
	for ; paths != 0; paths &= paths - 1 {
		total += b[bits.TrailingZeros64(uint64(paths))%64]
	}
	return total
}

func (b *byPath) add(paths pathSet, amount float64) {
	for ; paths != 0; paths &= paths - 1 {
		b[bits.TrailingZeros64(uint64(paths))%64] += amount
	}
}

// carry adds the pair's admitted Erlangs to carried, given each gate's admissibility.
func (p *pair) carry(admits, carried []float64) {
	for set := range p.allAdmit {
		p.allAdmit[set] = 1
	}
	for i := range p.stretches {
		s, chance := &p.stretches[i], 1.0
		for _, gate := range s.gates {
			chance *= admits[gate]
		}
		if chance == 1 { // as on most links
			continue
		}
		for set, members := range p.sets {
			if s.decides(members) {
				p.allAdmit[set] *= chance
			}
		}
	}
	var admitted byPath
	for i, e := range p.events {
		admitted[e.path] += p.weights[i] * p.allAdmit[e.set]
	}
	for i := range p.stretches {
		erlangs := p.load * max(0, admitted.sum(p.stretches[i].paths))
		for _, gate := range p.stretches[i].gates {
			carried[gate] += erlangs
		}
	}
}

// slopes sets the derivative of each path's admitted Erlangs by the logarithm
// of the admissibility of any one gate of a stretch, and returns their sum.
func (p *pair) slopes(by *stretch, slopes *byPath) (total float64) {
	*slopes = byPath{}
	for i, e := range p.events {
		if by.decides(p.sets[e.set]) {
			part := p.load * p.weights[i] * p.allAdmit[e.set]
			slopes[e.path] += part
			total += part
		}
	}
	return total
}

// expect is the mean payoff of a request on a tree. A path pays 1 and its extra, and blocking pays 0.
func (p *pair) expect(tree int, extra *byPath) float64 {
	total := 0.0
	for _, t := range p.trees[tree] {
		e := p.events[t.event]
		total += t.sign * p.allAdmit[e.set] * (1 + extra[e.path])
	}
	return total
}

func (p *pair) treeAdmissibility(tree int) float64 {
	return min(1, max(0, p.expect(tree, new(byPath))))
}

func (p *pair) admissibility() float64 {
	total := 0.0
	for i, e := range p.events {
		total += p.weights[i] * p.allAdmit[e.set]
	}
	return min(1, max(leastAdmissibility, total))
}
