package besteffort

import (
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
)

// A controller may stop while trees are changing, or before their reason is stored. Its successor
// expects other trees than the switches hold, and the switches return one by one, so writing the
// expected rules would mix two trees for seconds. Instead it starts from what it finds, and goes
// on from there in the usual steps once all switches have been heard.

// Forwarding is how one switch is found to forward best effort.
type Forwarding struct {
	// Exits has the port for each host that has a rule.
	Exits map[part.Station]uint32
	// Flooded lists the ports whose broadcasts are passed on.
	Flooded []uint32
}

// Uproot takes back a Plant that has not reached the switch.
type Uproot Plant

// Adopt takes what a switch holds after a restart. A tree that is not as expected stays as it is until Proceed.
func (b *BestEffort) Adopt(dpid part.DPID, found Forwarding) []part.Effect {
	for host := range found.Exits {
		if b.trees[host] == nil {
			b.trees[host] = &tree{}
		}
	}
	for host, t := range b.trees {
		b.adoptExit(host, t, part.End{Switch: dpid, Port: found.Exits[host]})
	}
	if sw := b.flooding.switches[dpid]; sw != nil {
		b.adoptFlood(*sw, found.Flooded)
	}
	return b.out.Take()
}

// adoptExit takes port 0 for a switch without a rule.
func (b *BestEffort) adoptExit(host part.Station, t *tree, found part.End) {
	i, expected := slices.BinarySearchFunc(t.exits, found.Switch, bySwitch)
	switch {
	case expected && t.exits[i] == found, !expected && found.Port == 0:
		return
	case found.Port == 0:
		b.out.Emit(Uproot{host, []part.End{t.exits[i]}})
		t.exits = slices.Delete(t.exits, i, i+1)
	case expected:
		t.exits[i] = found
		b.out.Emit(Plant{host, []part.End{found}})
	default:
		t.exits = slices.Insert(t.exits, i, found)
		b.out.Emit(Plant{host, []part.End{found}})
	}
	t.adopted = true
}

// adoptFlood keeps closed the links that are found closed. Those that should not be open close at once.
func (b *BestEffort) adoptFlood(expected Flood, flooded []uint32) {
	next := Flood{Switch: expected.Switch, Closed: slices.Clone(expected.Closed)}
	for _, port := range expected.Open {
		if b.flooding.inTree[part.End{Switch: expected.Switch, Port: port}] && !slices.Contains(flooded, port) {
			next.Closed = append(next.Closed, port)
			b.flooding.adopted = true
		} else {
			next.Open = append(next.Open, port)
		}
	}
	slices.Sort(next.Closed)
	closes := slices.ContainsFunc(flooded, func(port uint32) bool { return slices.Contains(next.Closed, port) })
	b.setFlood(next, closes)
}

// Proceed lets the adopted trees change, now that every switch has been heard or given up.
func (b *BestEffort) Proceed() {
	for host, t := range b.trees {
		if t.adopted {
			t.adopted = false
			b.stale.Add(host)
		}
	}
	b.flooding.adopted, b.flooding.stale = false, true
}
