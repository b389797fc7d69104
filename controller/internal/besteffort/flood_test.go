package besteffort

import (
	"slices"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// triangle has a host on port 9 of each of three switches, and reaches switch n by port n.
type triangle struct {
	*BestEffort
	cut part.Link
}

func newTriangle() *triangle {
	tri := &triangle{}
	tri.BestEffort = New(tri.cables, func() (edges, links []part.End) {
		for _, link := range tri.cables() {
			links = append(links, link.From)
		}
		return []part.End{{Switch: 1, Port: 9}, {Switch: 2, Port: 9}, {Switch: 3, Port: 9}}, links
	})
	tri.LinksChanged()
	return tri
}

func (tri *triangle) cables() (links []part.Link) {
	for a := range uint32(3) {
		for b := range uint32(3) {
			link := part.Link{From: part.End{Switch: part.DPID(a + 1), Port: b + 1}, To: part.End{Switch: part.DPID(b + 1), Port: a + 1}}
			if a != b && link.From != tri.cut.From && link.To != tri.cut.From {
				links = append(links, link)
			}
		}
	}
	return links
}

func TestFloodingLinksCloseBeforeOthersOpen(t *testing.T) {
	tri := newTriangle()
	floods := part.Only[Flood](tri.Grow())
	if len(floods) != 3 || !slices.Equal(floods[1].Open, []uint32{1, 9}) || !slices.Equal(floods[1].Closed, []uint32{3}) {
		t.Fatalf("%+v", floods)
	}
	tri.cut.From = part.End{Switch: 1, Port: 2}
	tri.LinksChanged()
	effects := tri.Grow()
	if closes := part.Only[Close](effects); len(closes) != 2 || len(effects) != 2 {
		t.Fatalf("%+v", effects)
	}
	if tri.Closed(); tri.Stale() {
		t.Fatal("one switch has yet to confirm")
	}
	tri.Closed()
	floods = part.Only[Flood](tri.Grow())
	if i := slices.IndexFunc(floods, func(f Flood) bool { return f.Switch == 2 }); i < 0 || !slices.Equal(floods[i].Open, []uint32{3, 9}) {
		t.Errorf("%+v", floods)
	}
}

func TestFloodedCopiesPassTheMetersOfReservedPortsWidestFirst(t *testing.T) {
	tri, now := newTriangle(), time.Unix(1000, 0)
	tri.Grow()
	var floods []Flood
	for port, free := range map[uint32]network.Bandwidth{2: network.Mbps, 3: 5 * network.Mbps} {
		at := part.End{Switch: 1, Port: port}
		tri.SetRoom(now, at, Room{Capacity: 10 * network.Mbps, Free: free})
		floods = part.Only[Flood](tri.SetReserved(at, true))
	}
	if len(floods) != 1 || !slices.Equal(floods[0].Reserved, []uint32{3, 2}) {
		t.Fatalf("%+v", floods)
	}
	tri.SetReserved(part.End{Switch: 1, Port: 3}, false)
	if floods = part.Only[Flood](tri.Tick(now)); len(floods) != 1 || !slices.Equal(floods[0].Reserved, []uint32{2}) {
		t.Errorf("%+v", floods)
	}
}
