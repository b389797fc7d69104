package besteffort

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
)

// Flood says how one switch floods. Each list but Reserved is in order.
type Flood struct {
	Switch part.DPID
	// Open ports take and send flooded frames: the edges, and the links of a spanning tree.
	Open []uint32
	// Closed ports are the other links, whose flooded frames are dropped.
	Closed []uint32
	// Reserved lists the Open ports whose copies must pass their meter, the widest first.
	// A frame that one meter drops gets no further, so this order loses the fewest.
	Reserved []uint32
}

// Close is a Flood that closes links, and asks for a barrier. It is its own ticket, for Closed.
type Close struct{ Flood }

// flooding is the state of the spanning tree.
type flooding struct {
	// ports lists the edge ports, and those that lead to other switches.
	ports    func() (edges, links []part.End)
	switches map[part.DPID]*Flood
	// inTree holds the ports of the links that are open.
	inTree map[part.End]bool
	stale  bool
	// closing counts the switches that have yet to confirm a Close.
	closing int
	// adopted is set from Adopt until Proceed.
	adopted bool

	reserved map[part.End]bool
	// unsorted switches may have Reserved out of date in a way that can wait.
	unsorted part.Worklist[part.DPID]
	sortings part.Schedule
}

func (f *flooding) due() bool { return f.stale && f.closing == 0 && !f.adopted }

// PortsChanged notes that the edge ports are others now.
func (b *BestEffort) PortsChanged() { b.flooding.stale = true }

// SetReserved says whether flooded frames must pass a port's meter, as where it carries reservations.
func (b *BestEffort) SetReserved(at part.End, reserved bool) []part.Effect {
	f := &b.flooding
	f.unsorted.Add(at.Switch)
	if !reserved {
		delete(f.reserved, at)
		return nil
	}
	f.reserved[at] = true
	if sw := f.switches[at.Switch]; sw != nil && !slices.Contains(sw.Reserved, at.Port) {
		b.setFlood(*sw, false)
	}
	return b.out.Take()
}

func (b *BestEffort) sortReserved(now time.Time) {
	if f := &b.flooding; f.sortings.Due(now, MeterRest) {
		for _, dpid := range f.unsorted.TakeAll() {
			if sw := f.switches[dpid]; sw != nil {
				b.setFlood(*sw, false)
			}
		}
	}
}

// growFlood changes the spanning tree in two steps, as grow does a host's: links close before any other opens.
func (b *BestEffort) growFlood() {
	f := &b.flooding
	f.stale = false
	wanted, inTree := b.wantedFloods()
	for dpid, sw := range f.switches {
		next := cmp.Or(wanted[dpid], &Flood{Switch: dpid})
		closes := func(port uint32) bool {
			at := part.End{Switch: dpid, Port: port}
			return f.inTree[at] && !inTree[at] || slices.Contains(next.Closed, port)
		}
		if slices.ContainsFunc(sw.Open, closes) {
			b.setFlood(Flood{Switch: dpid, Open: slices.DeleteFunc(slices.Clone(sw.Open), closes), Closed: next.Closed}, true)
		} else if wanted[dpid] == nil {
			delete(f.switches, dpid)
			b.out.Emit(*next)
		}
	}
	if f.closing > 0 {
		return
	}
	f.inTree = inTree
	for _, dpid := range slices.Sorted(maps.Keys(wanted)) {
		b.setFlood(*wanted[dpid], false)
	}
}

// Closed takes the end of a Close's barrier, whatever its outcome.
func (b *BestEffort) Closed() {
	b.flooding.closing--
	b.flooding.stale = true
}

func (b *BestEffort) wantedFloods() (wanted map[part.DPID]*Flood, inTree map[part.End]bool) {
	wanted = map[part.DPID]*Flood{}
	of := func(at part.End) *Flood {
		if wanted[at.Switch] == nil {
			wanted[at.Switch] = &Flood{Switch: at.Switch}
		}
		return wanted[at.Switch]
	}
	edges, links := b.flooding.ports()
	isLink := make(map[part.End]bool, len(links))
	for _, at := range links {
		isLink[at] = true
	}
	for _, at := range edges {
		of(at).Open = append(of(at).Open, at.Port)
	}
	inTree = b.spanningTree(slices.DeleteFunc(b.carrying(), func(link part.Link) bool { return !isLink[link.From] }))
	for _, at := range links {
		if inTree[at] {
			of(at).Open = append(of(at).Open, at.Port)
		} else {
			of(at).Closed = append(of(at).Closed, at.Port)
		}
	}
	for _, sw := range wanted {
		slices.Sort(sw.Open)
		slices.Sort(sw.Closed)
	}
	return wanted, inTree
}

// setFlood fills in Reserved, and tells the switch if anything is new.
func (b *BestEffort) setFlood(next Flood, closes bool) {
	f := &b.flooding
	at := func(port uint32) part.End { return part.End{Switch: next.Switch, Port: port} }
	next.Reserved = slices.DeleteFunc(slices.Clone(next.Open), func(port uint32) bool { return !f.reserved[at(port)] || b.limits[at(port)] == nil })
	slices.SortStableFunc(next.Reserved, func(p, q uint32) int { return cmp.Compare(b.limits[at(q)].want.Rate, b.limits[at(p)].want.Rate) })

	former := f.switches[next.Switch]
	f.switches[next.Switch] = &next
	switch {
	case closes:
		f.closing++
		b.out.Emit(Close{next})
	case former == nil || !slices.Equal(former.Open, next.Open) || !slices.Equal(former.Closed, next.Closed) || !slices.Equal(former.Reserved, next.Reserved):
		b.out.Emit(next)
	}
}

// floodExits is the tree of a station that nobody has heard.
func (b *BestEffort) floodExits() []part.End {
	var exits []part.End
	for _, dpid := range slices.Sorted(maps.Keys(b.flooding.switches)) {
		exits = append(exits, part.End{Switch: dpid, Port: part.Everywhere})
	}
	return exits
}
