package shares

import (
	"math/bits"
	"slices"
)

// expansion writes route trees out by inclusion and exclusion. It knows paths
// only by their number, so all pairs with the same trees share one.
//
// A tree carries a request on a path if that one admits and all before it
// refuse. That chance is a signed sum, over the sets of earlier paths, of the
// chance that the path and the set all admit.
type expansion struct {
	sets   []pathSet
	events []event  // all that the trees need
	trees  [][]term // by tree
}

// pathSet has a bit for each of a pair's paths.
type pathSet uint64

// event says that all paths of a set admit, and is counted towards one of them.
type event struct{ path, set int }

type term struct {
	event int
	sign  float64
}

// expansions holds those made so far, by their trees.
type expansions map[string]*expansion

func (known expansions) of(trees [][]int) *expansion {
	const endOfTree = 255 // above any path's number
	key := make([]byte, 0, 64)
	for _, tree := range trees {
		for _, path := range tree {
			key = append(key, byte(path))
		}
		key = append(key, endOfTree)
	}
	if known[string(key)] == nil {
		known[string(key)] = expand(trees)
	}
	return known[string(key)]
}

func expand(trees [][]int) *expansion {
	x := new(expansion)
	setOf, eventOf := map[pathSet]int{}, map[event]int{}
	for _, tree := range trees {
		var terms []term
		var earlier pathSet
		for _, path := range tree {
			for subset := earlier; ; subset = (subset - 1) & earlier {
				e := event{path, number(&x.sets, setOf, subset|1<<path)}
				terms = append(terms, term{number(&x.events, eventOf, e), float64(1 - 2*(bits.OnesCount64(uint64(subset))%2))})
				if subset == 0 {
					break
				}
			}
			earlier |= 1 << path
		}
		x.trees = append(x.trees, slices.Clip(terms))
	}
	return x
}

// number returns an item's place in a list, to which it adds the item if that is new.
func number[T comparable](list *[]T, placeOf map[T]int, item T) int {
	place, known := placeOf[item]
	if !known {
		place, placeOf[item] = len(*list), len(*list)
		*list = append(*list, item)
	}
	return place
}
