package topology

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// RestoreSwitch adds a stored switch. If it never comes it is not shown, since it may be of another lab.
func (t *Topology) RestoreSwitch(dpid part.DPID, name string, ports []Port) []part.Effect {
	sw := t.addSwitch(dpid)
	sw.former = true
	t.rename(sw, name)
	for _, stored := range ports {
		p := t.addPort(sw, stored.Port, stored.MAC, stored.Shaping)
		p.Up, p.Speed = stored.Up, stored.Speed
	}
	return t.out.Take()
}

// AwaitRestored says when the restored switches that have not connected are given up.
func (t *Topology) AwaitRestored(deadline time.Time) {
	for _, sw := range t.byDPID {
		sw.deadline = deadline
	}
}

// RestoreCable adds a stored cable and returns its links, or none if its ports are gone. The caller opens them
// whether or not it works, so that the first LinkChanges fail those that do not, and reroute any flow stored on them.
func (t *Topology) RestoreCable(now time.Time, ends [2]part.End, works bool) ([]network.LinkID, []part.Effect) {
	a, b := t.Port(ends[0]), t.Port(ends[1])
	if a == nil || b == nil || a == b {
		return nil, nil
	}
	c := t.plug(now, a, b)
	c.works, c.worked, c.heard, c.service = works, true, [2]bool{works, works}, open
	t.cableChanged(c)
	return c.links(), t.out.Take()
}
