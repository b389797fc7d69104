package model

import (
	"slices"

	"github.com/sluice-sdn/sluice/network"
)

// Fits reports whether each link of a path has the room needed.
func Fits(room []network.Bandwidth, path network.Path, need network.Bandwidth) bool {
	for _, link := range path {
		if room[link] < need {
			return false
		}
	}
	return true
}

// SamePath tells staying out, which is nil, from the empty path.
func SamePath(a, b network.Path) bool { return (a == nil) == (b == nil) && slices.Equal(a, b) }

// Crosses reports whether a path has a link.
func Crosses(path network.Path, link network.LinkID) bool {
	for _, id := range path {
		if id == link {
			return true
		}
	}
	return false
}

// PriceOf adds up the prices of a path's links.
func PriceOf(path network.Path, prices []float64) float64 {
	sum := 0.0
	for _, link := range path {
		sum += prices[link]
	}
	return sum
}

// Choice is one way to treat a flow: a path, or staying out.
type Choice struct {
	Path network.Path // nil for staying out
	Gain float64
	// Regret is how much less the choice earns, at the link prices, than the
	// flow's best. A plan falls short of the bound by at least its regrets.
	Regret float64
}
