package pipeline

import (
	"slices"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// hop is what one switch does with a leg's packets that arrive at one port.
type hop struct {
	in  part.End
	out uint32
	// fallback is where they go while out is down, or 0.
	fallback uint32
	last     bool
}

func (l *Leg) firstHop() hop {
	h := hop{in: l.From, out: l.To.Port, last: len(l.Path) == 0}
	if !h.last {
		h.out = l.Path[0].From.Port
	}
	if len(l.Backup) > 0 {
		h.fallback = l.Backup[0].From.Port
	}
	return h
}

// hops yields the leg's hops behind its first, last switch first.
//
// On a protected leg every switch before the last watches its link. If that
// is down it turns packets round, and they run back to the first switch, which
// sends them down the backup. None of this needs the controller.
func (l *Leg) hops(yield func(hop) bool) {
	protected := len(l.Backup) > 0
	if !l.along(l.Path, protected, yield) || !protected || !l.along(l.Backup, false, yield) {
		return
	}
	back := l.Backup[0].From.Port
	for _, link := range l.Path[:len(l.Path)-1] {
		if !yield(hop{in: link.From, out: back}) {
			return
		}
		back = link.To.Port
	}
}

func (l *Leg) along(path []part.Link, protected bool, yield func(hop) bool) bool {
	for i, link := range slices.Backward(path) {
		h := hop{in: link.To, out: l.To.Port, last: i == len(path)-1}
		if !h.last {
			h.out = path[i+1].From.Port
			if protected {
				h.fallback = openflow.PortInPort
			}
		}
		if !yield(h) {
			return false
		}
	}
	return true
}

func (l *Leg) forward(h hop) openflow.Instructions {
	if h.fallback != 0 {
		return openflow.Instructions{Group: l.Label.group()}
	}
	return openflow.Instructions{Output: h.out}
}
