package controller

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
)

// fragmentSamples is how many first fragments a port may send in a second. No meter can hold them, so then its rule rests.
const fragmentSamples = 20

// fragmentWatch counts the first fragments of the present second.
type fragmentWatch struct {
	counts map[part.End]int
	second part.Schedule
}

func (l *loop) takeFirstFragment(in hosts.Packet) {
	l.fragments.counts[in.At]++
	if l.fragments.counts[in.At] == fragmentSamples {
		l.switches.Apply(l.pipeline.WatchFragments(in.At, true))
	}
	if in.IsIP() && l.topology.Port(in.At).Edge() && !l.recovery.active {
		l.carry(l.flows.FirstFragment(in))
	}
}

func (l *loop) rewatchFragments(now time.Time) {
	if !l.fragments.second.Due(now, time.Second) {
		return
	}
	for at, count := range l.fragments.counts {
		if count >= fragmentSamples {
			l.switches.Apply(l.pipeline.WatchFragments(at, false))
		}
	}
	clear(l.fragments.counts)
}
