package besteffort

import (
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// fabric indexes the links that work. Switches are numbered in the order of their datapath ids.
type fabric struct {
	switches []part.DPID
	// in lists the links that enter each switch.
	in [][]inbound
}

type inbound struct {
	from int
	exit part.End
}

func (b *BestEffort) links() *fabric {
	if b.fabric == nil {
		b.fabric = newFabric(b.carrying())
	}
	return b.fabric
}

func newFabric(links []part.Link) *fabric {
	f := &fabric{}
	for _, link := range links {
		f.switches = append(f.switches, link.From.Switch, link.To.Switch)
	}
	slices.Sort(f.switches)
	f.switches = slices.Compact(f.switches)
	f.in = make([][]inbound, len(f.switches))
	for _, link := range links {
		from, _ := slices.BinarySearch(f.switches, link.From.Switch)
		to, _ := slices.BinarySearch(f.switches, link.To.Switch)
		f.in[to] = append(f.in[to], inbound{from, link.From})
	}
	return f
}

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
