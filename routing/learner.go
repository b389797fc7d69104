package routing

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// Pair names one learner.
type Pair struct {
	Src, Dst network.NodeID
	Class    network.Class
}

// key packs a pair into a word, which maps hash fastest and which sorts by source, destination and class.
func (p Pair) key() uint64 { return uint64(p.Src)<<36 | uint64(p.Dst)<<8 | uint64(p.Class) }

func pairOfKey(key uint64) Pair {
	return Pair{Src: network.NodeID(key >> 36), Dst: network.NodeID(key >> 8 & (1<<28 - 1)), Class: network.Class(key)}
}

func (r Request) pair() Pair { return Pair{Src: r.Src, Dst: r.Dst, Class: r.Class} }

// Shares is what a pair has learnt. A tree lists indexes into Paths, in the
// order they are tried, and is chosen with its entry in Probabilities.
type Shares struct {
	Pair          Pair
	Paths         []network.Path
	Trees         [][]int
	Probabilities []float64
}

// Exempt reports whether Paths[path] may use the trunks that Options.Reserved
// holds back. Every path with the fewest links may, wherever it stands in a tree.
func (s Shares) Exempt(path int) bool {
	return path >= 0 && path < len(s.Paths) && !slices.ContainsFunc(s.Paths, func(other network.Path) bool { return len(other) < len(s.Paths[path]) })
}

// RewardChange gives the chance that the learner is rewarded after an admitted
// and after a blocked request.
type RewardChange struct{ Admitted, Blocked float64 }

// Learner is a Router with route trees: lri, lrep, exp3p.
type Learner interface {
	Router
	// Pairs lists the pairs that have a learner, in order.
	Pairs() []Pair
	// Shares returns a copy of what a pair has learnt. For a pair with no learner
	// yet it returns the starting point, without making one.
	Shares(Pair) Shares
	// Restore puts back what Shares returned, as after a restart. Paths that no
	// longer exist when the pair is next used are dropped, and the rest kept.
	// Shares that are malformed are ignored.
	Restore(Shares)
	// Steer changes a pair's rewards (Heidari et al., report, Eq. 28), with one
	// entry for each tree of Shares. Any other number of entries, as in nil, ends
	// the steering, and so does a change of the pair's trees.
	Steer(Pair, []RewardChange)
}
