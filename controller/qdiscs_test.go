package controller

import (
	"fmt"
	"sync"

	"github.com/sluice-sdn/sluice/internal/switches/qdisc"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/network"
)

// qdiscs stands in for the kernel, since emulated ports are no interfaces. The zero value has none.
type qdiscs struct {
	mu     sync.Mutex
	byName map[string]qdisc.Shaper
}

func (q *qdiscs) read(ports []qdisc.Port) (map[qdisc.Port]qdisc.Shaper, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	found := map[qdisc.Port]qdisc.Shaper{}
	for _, port := range ports {
		if shaper, isLocal := q.byName[port.Name]; isLocal {
			found[port] = shaper
		}
	}
	return found, nil
}

// shape gives a port a qdisc.
func (q *qdiscs) shape(at emulate.End, shaper qdisc.Shaper) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.byName == nil {
		q.byName = map[string]qdisc.Shaper{}
	}
	q.byName[fmt.Sprintf("%s-eth%d", at.Switch.Name, at.Port)] = shaper
}

// hide puts all ports out of sight, as they are from another machine.
func (q *qdiscs) hide() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.byName = nil
}

func shapedTo(rate network.Bandwidth) qdisc.Shaper {
	return qdisc.Shaper{Settings: qdisc.Settings{Rate: int64(rate)}}
}
