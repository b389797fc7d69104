package besteffort

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

const hostPort = 1000

func station(number byte) part.Station { return part.Station{MAC: openflow.MAC{5: number}} }

// forest plays the switches, which carry out a Plant or a Shift at once, and a Withdraw only just before its barrier.
type forest struct {
	*testing.T
	*BestEffort
	links       []part.Link
	rules       map[part.Station]map[part.DPID]uint32
	withdrawals []Withdraw
}

func newForest(t *testing.T) *forest {
	f := &forest{T: t, rules: map[part.Station]map[part.DPID]uint32{}}
	f.BestEffort = New(func() []part.Link { return slices.Clone(f.links) }, func() (edges, links []part.End) { return nil, nil })
	return f
}

// join adds a cable. A port's number is ten times the switch that it leads to, plus the cable's among parallel ones.
func (f *forest) join(a, b part.DPID, parallel uint32) {
	near, far := part.End{Switch: a, Port: 10*uint32(b) + parallel}, part.End{Switch: b, Port: 10*uint32(a) + parallel}
	f.links = append(f.links, part.Link{From: near, To: far}, part.Link{From: far, To: near})
	f.LinksChanged()
}

func (f *forest) grow() {
	for f.Stale() {
		effects := f.Grow()
		f.withdrawals = append(f.withdrawals, part.Only[Withdraw](effects)...)
		plants := part.Only[Plant](effects)
		for _, shift := range part.Only[Shift](effects) {
			plants = append(plants, Plant(shift))
			f.Shifted(shift)
			f.Tick(start)
			f.Tick(start)
		}
		for _, plant := range plants {
			if f.rules[plant.Host] == nil {
				f.rules[plant.Host] = map[part.DPID]uint32{}
			}
			for _, at := range plant.Exits {
				f.rules[plant.Host][at.Switch] = at.Port
				f.hops(plant.Host, at.Switch)
			}
		}
	}
}

func (f *forest) confirm() {
	for f.grow(); len(f.withdrawals) > 0; f.grow() {
		done := f.withdrawals[0]
		f.withdrawals = f.withdrawals[1:]
		for _, at := range done.Exits {
			delete(f.rules[done.Host], at.Switch)
		}
		f.Withdrawn(done)
	}
}

// hops follows the rules from a switch, and returns -1 if they lead to no host. A loop fails the test.
func (f *forest) hops(host part.Station, from part.DPID) int {
	for hops := range 100 {
		switch port := f.rules[host][from]; port {
		case 0:
			return -1
		case hostPort:
			return hops
		default:
			from = part.DPID(port / 10)
		}
	}
	f.Fatalf("the rules for %v loop: %v", host, f.rules[host])
	return 0
}

func (f *forest) distances(root part.DPID) map[part.DPID]int {
	distances := map[part.DPID]int{root: 1}
	for queue := []part.DPID{root}; len(queue) > 0; queue = queue[1:] {
		for _, link := range f.links {
			if link.From.Switch == queue[0] && distances[link.To.Switch] == 0 {
				distances[link.To.Switch], queue = distances[queue[0]]+1, append(queue, link.To.Switch)
			}
		}
	}
	return distances
}

func TestTreesNeverLoopAndEndUpShortest(t *testing.T) {
	const switches = 7
	random, f, host := rand.New(rand.NewPCG(1, 1)), newForest(t), station(1)
	for range 500 {
		f.links = nil
		f.LinksChanged()
		for a := part.DPID(1); a <= switches; a++ {
			for b := a + 1; b <= switches; b++ {
				if random.IntN(5) < 2 {
					f.join(a, b, 0)
				}
			}
		}
		root := part.DPID(1 + random.IntN(switches))
		f.SetHost(host, part.End{Switch: root, Port: hostPort})
		if f.grow(); random.IntN(2) == 0 {
			continue // the next change overtakes this one
		}
		f.confirm()
		distances := f.distances(root)
		for from := part.DPID(1); from <= switches; from++ {
			if got, want := f.hops(host, from), distances[from]-1; got != want {
				t.Fatalf("from %d to %d: want %d hops, got %d, by %v", from, root, want, got, f.rules[host])
			}
		}
	}
	f.SetHost(host, part.End{})
	if f.confirm(); len(f.rules[host])+len(f.trees) > 0 {
		t.Errorf("a host that is gone left %v and %d trees", f.rules[host], len(f.trees))
	}
}

func TestTreesLeaveCrowdedLinksButDoNotFlap(t *testing.T) {
	f, host, now := newForest(t), station(1), start
	f.join(1, 2, 0)
	f.join(1, 3, 0)
	f.join(3, 2, 0)
	f.SetHost(host, part.End{Switch: 2, Port: hostPort})
	leave := func(link part.Link, free network.Bandwidth, period time.Duration) (hops int) {
		f.SetRoom(now, link.From, Room{Capacity: 10 * network.Mbps, Free: free * network.Mbps, Cable: true})
		for end := now.Add(period); now.Before(end); now = now.Add(part.TickInterval) {
			f.Rate(now)
			f.confirm()
		}
		return f.hops(host, 1)
	}
	for _, link := range f.links {
		leave(link, 10, time.Second)
	}
	direct, detour := f.links[0], f.links[2]
	for i, step := range []struct {
		link   part.Link
		free   network.Bandwidth
		period time.Duration
		hops   int
	}{
		{direct, 6, time.Minute, 1},
		{direct, 0, part.TickInterval, 1},
		{direct, 10, time.Second, 1},
		{direct, 2, time.Second, 2},
		{direct, 10, 5 * time.Second, 2},
		{direct, 2, time.Second, 2},
		{direct, 10, 5 * time.Second, 2},
		{detour, 0, time.Second, 1},
		{direct, 0, 2 * time.Second, 1},
		{detour, 10, 3 * time.Second, 2},
	} {
		if hops := leave(step.link, step.free, step.period); hops != step.hops {
			t.Fatalf("step %d, %+v: %d hops", i, step, hops)
		}
	}
}

func TestHostsSpreadOverParallelLinksAlikeInEveryRun(t *testing.T) {
	const hosts = 4 * treesPerCall
	var runs [2]map[part.Station]uint32
	for run := range runs {
		f := newForest(t)
		f.join(1, 2, uint32(run))
		f.join(1, 2, uint32(1-run))
		for i := range byte(hosts) {
			f.SetHost(station(i), part.End{Switch: 2, Port: hostPort})
		}
		f.confirm()
		runs[run] = map[part.Station]uint32{}
		onFirst := 0
		for host, rules := range f.rules {
			runs[run][host] = rules[1]
			if rules[1] == 20 {
				onFirst++
			}
		}
		if len(f.rules) != hosts || onFirst < hosts/3 || onFirst > 2*hosts/3 {
			t.Errorf("%d of %d hosts take the first link", onFirst, len(f.rules))
		}
	}
	if !maps.Equal(runs[0], runs[1]) {
		t.Error("the trees depend on the order in which the links were found")
	}
}

func TestRulesOfAPortThatChangedAreAskedForAgain(t *testing.T) {
	f := newForest(t)
	f.join(1, 2, 0)
	f.SetHost(station(1), part.End{Switch: 2, Port: hostPort})
	f.confirm()
	if used, unused := f.PortChanged(f.links[0].From), f.PortChanged(f.links[0].To); len(part.Only[Plant](used)) != 1 || len(unused) > 0 {
		t.Errorf("the tree's port gave %v, and the other %v", used, unused)
	}
}
