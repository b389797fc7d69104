package controller

import (
	"maps"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/reconcile"
	"github.com/sluice-sdn/sluice/internal/switches/switchconn"
	"github.com/sluice-sdn/sluice/network"
)

// datapath is a switch that has been seen. It keeps its node in the graph for good.
type datapath struct {
	dpid uint64
	node network.NodeID
	name string

	conn *switchconn.Conn
	// duplicates are further connections with the same datapath id. They idle until conn ends.
	duplicates []*switchconn.Conn
	// lostAt is when a switch without a connection is, or was, given up.
	lostAt time.Time
	lost   bool

	tables    reconcile.Switch
	unflushed bool
	ports     map[uint32]*port

	maxMeters    uint32
	packetMeters bool
	// metersRefused is set when a switch offers meters but will not take the ones that every port needs.
	metersRefused bool
	meterSlots    slotPool
	// metered maps a meter slot to the route that starts here and uses it.
	metered map[uint32]*route

	probes, audits, polls schedule
	// probeBarrier is the unanswered barrier behind the latest probes, if any; lateTicks is its age.
	probeBarrier uint32
	lateTicks    int
	// problem is the latest of the refusals.
	problem  string
	refusals int
}

// ready reports whether the switch is connected, and its ports and tables are known.
func (sw *datapath) ready() bool { return sw.tables.Synced() }

func (sw *datapath) hasMeters() bool { return sw.maxMeters > 0 && !sw.metersRefused }

// meterID is 0 where the switch has no meters. Sluice's are the upper half of
// the switch's ids, because meters have no cookies to tell them by.
func (sw *datapath) meterID(slot uint32) uint32 {
	if !sw.hasMeters() {
		return 0
	}
	return sw.territory().FirstMeter + slot
}

func (sw *datapath) territory() reconcile.Territory {
	t := reconcile.Territory{Cookie: cookieMark, CookieMask: cookieMask, FirstGroup: firstGroup, LastGroup: firstGroup | maxLabel}
	if sw.maxMeters > 0 {
		t.FirstMeter, t.LastMeter = sw.maxMeters/2+1, sw.maxMeters
	}
	return t
}

func (sw *datapath) sortedPorts() []*port {
	return slices.SortedFunc(maps.Values(sw.ports), func(a, b *port) int { return int(a.number) - int(b.number) })
}
