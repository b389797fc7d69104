package switches

import (
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/switches/reconcile"
)

// Meters is what a switch offers.
type Meters struct {
	// Max is 0 if it has none.
	Max uint32
	// Packets says whether they can also count packets.
	Packets bool
}

// Meters returns what Restore needs.
func (s *Switches) Meters(dpid part.DPID) Meters { return s.byDPID[dpid].meters }

// HasMeters reports whether a switch enforces rates.
func (s *Switches) HasMeters(dpid part.DPID) bool {
	sw := s.byDPID[dpid]
	return sw != nil && sw.hasMeters()
}

func (sw *datapath) hasMeters() bool { return sw.meters.Max > 0 && !sw.metersRefused }

// setMeters takes the upper half of the switch's ids, because meters have no cookies to tell them by.
func (sw *datapath) setMeters(meters Meters, refused bool) {
	sw.meters, sw.metersRefused = meters, refused
	sw.tables.PlaceMeters(meters.Max/2, sw.hasMeters())
}

func (sw *datapath) territory() reconcile.Territory {
	t := reconcile.Territory{Cookie: pipeline.CookieMark, CookieMask: pipeline.CookieMask, FirstGroup: pipeline.FirstGroup, LastGroup: pipeline.LastGroup}
	if sw.meters.Max > 0 {
		t.FirstMeter, t.LastMeter = sw.meters.Max/2+1, sw.meters.Max
	}
	return t
}
