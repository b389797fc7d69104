package controller

import (
	"sync"

	"github.com/sluice-sdn/sluice/internal/switches/qdisc"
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
