package besteffort

import (
	"cmp"
	"iter"
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// fabric indexes the links that work. Switches are numbered in the order of their datapath ids.
type fabric struct {
	switches []part.DPID
	// in lists the links that enter each switch.
	in      [][]inbound
	leadsTo map[part.End]part.DPID
	// crowded is whether any link is.
	crowded bool
	// forks is whether a port leads to several switches, through an ordinary bridge, so that leadsTo may mislead.
	forks bool
}

type inbound struct {
	from int
	exit part.End
	cost float64
}

func (b *BestEffort) links() *fabric {
	if b.fabric == nil {
		b.fabric = newFabric(b.carrying())
		b.weigh(b.fabric)
	}
	return b.fabric
}

func newFabric(links []part.Link) *fabric {
	f := &fabric{leadsTo: make(map[part.End]part.DPID, len(links))}
	for _, link := range links {
		f.switches = append(f.switches, link.From.Switch, link.To.Switch)
	}
	slices.Sort(f.switches)
	f.switches = slices.Compact(f.switches)
	f.in = make([][]inbound, len(f.switches))
	for _, link := range links {
		from, _ := slices.BinarySearch(f.switches, link.From.Switch)
		to, _ := slices.BinarySearch(f.switches, link.To.Switch)
		f.in[to] = append(f.in[to], inbound{from: from, exit: link.From})
		f.leadsTo[link.From] = link.To.Switch
	}
	f.forks = len(f.leadsTo) < len(links)
	return f
}

// walk yields the exits of a tree from a switch on, as far as they lead.
func (f *fabric) walk(exits []part.End, from part.DPID) iter.Seq[part.End] {
	return func(yield func(part.End) bool) {
		for range exits {
			i, goesOn := slices.BinarySearchFunc(exits, from, bySwitch)
			if !goesOn || !yield(exits[i]) {
				return
			}
			from, goesOn = f.leadsTo[exits[i]]
			if !goesOn {
				return
			}
		}
	}
}

func bySwitch(at part.End, dpid part.DPID) int { return cmp.Compare(at.Switch, dpid) }

// shortestExits returns each switch's port towards a host, in order. Among equal
// ways a hash of host and port decides, which spreads hosts over parallel links
// and gives the same tree after a restart.
func (f *fabric) shortestExits(mac openflow.MAC, host part.End) []part.End {
	root, linked := slices.BinarySearch(f.switches, host.Switch)
	if !linked {
		return []part.End{host}
	}
	exits, hops, scores := make([]part.End, len(f.switches)), make([]int, len(f.switches)), make([]uint64, len(f.switches))
	exits[root], hops[root] = host, 1
	for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
		here := queue[0]
		for _, link := range f.in[here] {
			if hops[link.from] == 0 {
				hops[link.from], queue = hops[here]+1, append(queue, link.from)
			}
			if score := spreadHash(mac, link.exit); hops[link.from] > hops[here] && score >= scores[link.from] {
				exits[link.from], scores[link.from] = link.exit, score
			}
		}
	}
	return slices.DeleteFunc(exits, func(at part.End) bool { return at.Port == 0 })
}

// spreadHash mixes its input with the finaliser of SplitMix64. It must not change between releases or runs.
func spreadHash(mac openflow.MAC, at part.End) uint64 {
	x := uint64(at.Switch)<<20 ^ uint64(at.Port)
	for _, b := range mac {
		x = x*257 + uint64(b)
	}
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
