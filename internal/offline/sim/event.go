package sim

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// Event changes the network or the traffic at a set time.
type Event struct {
	At            time.Duration
	Fail, Restore []network.LinkID
	// Resize lists the links that change to Capacity.
	Resize   []network.LinkID
	Capacity network.Bandwidth
	// Traffic, if not nil, replaces the demands.
	Traffic []network.Demand
	// Scale, if set, multiplies demands.
	Scale *Scaling
}

// Scaling multiplies the demands from Src to Dst, or all of them if the two are equal.
type Scaling struct {
	Factor   float64
	Src, Dst network.NodeID
}

func (e Event) links() []network.LinkID { return slices.Concat(e.Fail, e.Restore, e.Resize) }

// changeTraffic returns the demands after the event; it may change them in place.
func (e Event) changeTraffic(demands []network.Demand) []network.Demand {
	if e.Traffic != nil {
		demands = slices.Clone(e.Traffic)
	}
	if s := e.Scale; s != nil {
		for i, demand := range demands {
			if s.Src == s.Dst || demand.Src == s.Src && demand.Dst == s.Dst {
				demands[i].Load *= s.Factor
			}
		}
	}
	return demands
}
