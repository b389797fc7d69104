package topology

import (
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/qdisc"
	"github.com/sluice-sdn/sluice/network"
)

// Queueing is how a port makes best effort wait for all other packets. The zero value is that it does not.
type Queueing struct {
	// Queue is the one for best effort. All else takes queue 0.
	Queue uint32
	// ByLabel is set where filters sort the packets, since rules cannot. That works only between switches.
	ByLabel bool
}

// queueingOf accepts only queues that are sure to do their job.
func queueingOf(s qdisc.Shaper) Queueing {
	if len(s.Queues) < 2 || s.Queues[0].ID != 0 || s.Queues[0].Ceiling < s.Rate {
		return Queueing{}
	}
	first := s.Queues[0]
	filtered := pipeline.IsLabel(openflow.MAC{first.DstPrefix[0], first.DstPrefix[1], first.DstPrefix[2]}) && first.EthType == openflow.EthTypeLLDP
	i := slices.IndexFunc(s.Queues, func(q qdisc.Queue) bool {
		// What a queue is guaranteed, it takes ahead of any priority.
		waits := q.Priority > first.Priority && q.Rate <= first.Ceiling/20 && q.Ceiling == first.Ceiling
		return waits && (s.CanSetQueue && first.Default || filtered && q.Default)
	})
	if i < 0 {
		return Queueing{}
	}
	return Queueing{Queue: s.Queues[i].ID, ByLabel: !first.Default}
}

// BestEffortQueue returns the queue in which a link's best effort waits for all else, or 0.
func (t *Topology) BestEffortQueue(id network.LinkID) uint32 {
	p, capacity := t.Port(t.Link(id).From), t.graph.Link(id).Capacity
	// With less capacity than the shaper has, the bottleneck lies beyond the queues.
	if p == nil || p.Shaping.ByLabel && id.IsLeaf() || p.Shaping.Out > capacity+capacity/100 {
		return 0
	}
	return p.Shaping.Queue
}

// remeter is for a port whose Shaping changes, which best effort's limits follow even if no capacity does.
func (t *Topology) remeter(p *Port) {
	links := []network.LinkID{p.HostLink.ToHost}
	if p.Cable != nil {
		links = append(links, p.Cable.links()...)
	}
	t.out.Emit(LinksResized{links})
}
