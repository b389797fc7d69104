package shares

import (
	"slices"
	"testing"
)

func TestSection44SharedLinksCountOnce(t *testing.T) {
	// Link 0 is on all three paths, once as an exempt; link 2 is on both alternates.
	paths := [][]int{{0, 2}, {1, 5, 7}, {1, 5, 9}}
	admits := []float64{0.9, 0.7, 0.6, 0.5, 0.95, 0.8, 0.85, 0.55, 0.75, 0.65}
	for _, tree := range [][]int{{0}, {0, 1, 2}, {2, 0, 1}, {1, 2}} {
		// Each link is in one of three states: it admits 0, 1 or 2 kinds of request.
		want, wantAdmitted := make([]float64, len(admits)), 0.0
		for states := range 3 * 3 * 3 * 3 * 3 {
			chance, kinds := 1.0, make([]int, 5)
			for i := range kinds {
				kinds[i], states = states%3, states/3
				chance *= []float64{1 - admits[2*i], admits[2*i] - admits[2*i+1], admits[2*i+1]}[kinds[i]]
			}
			for _, path := range tree {
				if !slices.ContainsFunc(paths[path], func(gate int) bool { return kinds[gate/2] <= gate%2 }) {
					wantAdmitted += chance
					for _, gate := range paths[path] {
						want[gate] += chance
					}
					break
				}
			}
		}
		p, got := newPair(1, paths, expand([][]int{tree})), make([]float64, len(admits))
		p.setShares([]float64{1})
		p.carry(admits, got)
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return near(a, b, 1e-12) }) || !near(p.treeAdmissibility(0), wantAdmitted, 1e-12) {
			t.Errorf("tree %v admits %g and carries %v; want %g and %v", tree, p.treeAdmissibility(0), got, wantAdmitted, want)
		}
	}
}
