package topology

import (
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// FindLink undoes LinkID for a link between switches.
func (t *Topology) FindLink(id string) (network.LinkID, bool) {
	// A switch's name may hold a dash too.
	for i, letter := range id {
		if letter != '-' {
			continue
		}
		from, to := t.findPort(id[:i]), t.findPort(id[i+1:])
		if from != nil && to != nil && from != to && from.Cable != nil && from.Cable == to.Cable {
			return from.Cable.LinkFrom(from.End), true
		}
	}
	return 0, false
}

func (t *Topology) findPort(name string) *Port {
	colon := strings.LastIndex(name, ":")
	number, err := strconv.ParseUint(name[colon+1:], 10, 32)
	sw := t.Find(name[:max(colon, 0)])
	if err != nil || sw == nil {
		return nil
	}
	return t.Port(part.End{Switch: sw.DPID, Port: uint32(number)})
}

// Any reports whether anything has happened.
func (c LinkChanges) Any() bool {
	return len(c.Opened)+len(c.Drained)+len(c.Failed)+len(c.Resized) > 0
}
