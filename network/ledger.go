package network

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Class is a traffic class, numbered from 0.
type Class uint8

// Ledger records the bandwidth reserved on each link of a Graph, which may grow.
//
// Classes follow the fully isolated Maximum Allocation Model (RFC 4125): each
// owns a fixed share of every link and can neither lend nor borrow.
type Ledger struct {
	graph    *Graph
	shares   []float64
	reserved []Bandwidth // by link, then class
	atLeaves []Bandwidth // the same for the links of leaves
}

// NewLedger returns an empty ledger with one class that owns all capacity.
func NewLedger(graph *Graph) *Ledger {
	return &Ledger{graph: graph, shares: []float64{1}}
}

// NewClassLedger returns an empty ledger in which class i owns shares[i] of each link.
func NewClassLedger(graph *Graph, shares []float64) (*Ledger, error) {
	if len(shares) == 0 || len(shares) > math.MaxUint8 {
		return nil, fmt.Errorf("there must be 1 to %d classes, not %d", math.MaxUint8, len(shares))
	}
	total := 0.0
	for _, share := range shares {
		if share < 0 || math.IsNaN(share) {
			return nil, errors.New("a class share must be between 0 and 1")
		}
		total += share
	}
	if total > 1+1e-9 {
		return nil, fmt.Errorf("the class shares add up to %g, above 1", total)
	}
	// The tolerance above must not let the classes together overbook a link.
	scaled := make([]float64, len(shares))
	for i, share := range shares {
		scaled[i] = share / max(total, 1)
	}
	return &Ledger{graph: graph, shares: scaled}, nil
}

// Graph returns the network that the ledger covers.
func (l *Ledger) Graph() *Graph { return l.graph }

// NumClasses counts the traffic classes.
func (l *Ledger) NumClasses() int { return len(l.shares) }

// Limit is the part of a link's capacity that a class owns.
func (l *Ledger) Limit(id LinkID, class Class) Bandwidth {
	if int(class) >= len(l.shares) {
		return 0
	}
	capacity := l.graph.link(id).Capacity
	if l.shares[class] == 1 {
		return capacity
	}
	// The nudge keeps 0.29 × 100 from rounding down to 28.
	return Bandwidth(float64(capacity) * l.shares[class] * (1 + 1e-15))
}

// Used is what a class has reserved on a link.
func (l *Ledger) Used(id LinkID, class Class) Bandwidth {
	book, i := l.entry(id, class)
	if uint(i) < uint(len(book)) && int(class) < len(l.shares) {
		return book[i]
	}
	return 0
}

// Reserved is what all classes have reserved on a link.
func (l *Ledger) Reserved(id LinkID) Bandwidth {
	var total Bandwidth
	for class := range l.shares {
		total += l.Used(id, Class(class))
	}
	return total
}

// Room is what a class can still reserve on a link: nothing while it is down.
func (l *Ledger) Room(id LinkID, class Class) Bandwidth {
	if l.graph.link(id).Down {
		return 0
	}
	return max(0, l.Limit(id, class)-l.Used(id, class))
}

// Fits reports whether every link of the path has room for the bandwidth.
func (l *Ledger) Fits(path Path, class Class, bandwidth Bandwidth) bool {
	for _, id := range path {
		if l.Room(id, class) < bandwidth {
			return false
		}
	}
	return true
}

// Reserve books bandwidth along a path. It does not check: ask Fits first.
func (l *Ledger) Reserve(path Path, class Class, bandwidth Bandwidth) {
	if len(l.reserved)+len(l.atLeaves) < (len(l.graph.links)+len(l.graph.leafLinks))*len(l.shares) {
		l.grow()
	}
	for _, id := range path {
		book, i := l.entry(id, class)
		if uint(i) < uint(len(book)) && int(class) < len(l.shares) {
			book[i] += bandwidth
		}
	}
}

func (l *Ledger) grow() {
	l.reserved = append(l.reserved, make([]Bandwidth, len(l.graph.links)*len(l.shares)-len(l.reserved))...)
	l.atLeaves = append(l.atLeaves, make([]Bandwidth, len(l.graph.leafLinks)*len(l.shares)-len(l.atLeaves))...)
}

// Release gives back what Reserve booked.
func (l *Ledger) Release(path Path, class Class, bandwidth Bandwidth) {
	l.Reserve(path, class, -bandwidth)
}

// Clone copies the ledger and its graph.
func (l *Ledger) Clone() *Ledger {
	return &Ledger{graph: l.graph.Clone(), shares: l.shares, reserved: slices.Clone(l.reserved), atLeaves: slices.Clone(l.atLeaves)}
}

// entry says where a reservation is kept. For an unknown link the index is out of range.
func (l *Ledger) entry(id LinkID, class Class) (book []Bandwidth, index int) {
	if id.IsLeaf() {
		return l.atLeaves, int(id-firstLeaf)*len(l.shares) + int(class)
	}
	return l.reserved, int(id)*len(l.shares) + int(class)
}
