// Package switches keeps each switch holding what the pipeline wants it to.
//
// It takes charge of connections, reconciles and audits the tables, paces probes
// and polls, and answers barriers. It queues messages on connections, which never blocks.
package switches

import (
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/reconcile"
	"github.com/sluice-sdn/sluice/internal/switches/switchconn"
)

// Conn is a connection whose handshake is done.
type Conn interface {
	Send(openflow.Message) uint32
	Flush()
	Close(cause error)
}

// Options stay the same for a term of leadership.
type Options struct {
	// Generation, if not 0, is the one with which to claim the master's role.
	Generation uint64
	// Name is how messages speak of a switch.
	Name func(part.DPID) string
}

// Switches is not safe for concurrent use.
type Switches struct {
	out     part.Outbox
	options Options
	byDPID  map[part.DPID]*datapath
	byConn  map[Conn]*datapath

	unflushed []*datapath
	// unsent barriers start to wait at the next Flush.
	unsent     []*barrier
	keepStrays bool
}

type connection struct {
	Conn
	switchconn.Info
}

// datapath is a switch that has connected, or was stored.
type datapath struct {
	dpid part.DPID
	// conn has a nil Conn while there is none.
	conn connection
	// duplicates are further connections with the same datapath id. They idle until conn ends.
	duplicates []connection
	introduced bool
	// fragments is whether its rules can match them.
	fragments bool

	tables    reconcile.Switch
	unflushed bool
	meters    Meters
	// metersRefused is set when a switch offers meters but will not take the ones that every port needs.
	metersRefused bool
	// refused holds the reasons, by owner, for the batch of changes that the switch is working on.
	refused map[reconcile.Owner]*refusal

	probes, audits, polls part.Schedule
	// probed is set while probes wait for the barrier that goes behind them.
	probed bool
	// probeBarrier is the unanswered barrier behind the latest probes, if any; lateTicks is its age.
	probeBarrier uint32
	lateTicks    int
	// problem is the latest of the refusals.
	problem  string
	refusals int
}

// New returns Switches without any.
func New(options Options) *Switches {
	return &Switches{options: options, byDPID: map[part.DPID]*datapath{}, byConn: map[Conn]*datapath{}}
}

func (s *Switches) datapath(dpid part.DPID) *datapath {
	sw := s.byDPID[dpid]
	if sw == nil {
		sw = &datapath{dpid: dpid, refused: map[reconcile.Owner]*refusal{}}
		sw.tables.KeepStrays = s.keepStrays
		s.byDPID[dpid] = sw
	}
	return sw
}

// ready reports whether the switch is connected, and its ports and tables are known.
func (sw *datapath) ready() bool { return sw != nil && sw.tables.Synced() }

// Restore adds a stored switch, which has yet to connect.
func (s *Switches) Restore(dpid part.DPID, meters Meters, fragments bool) {
	sw := s.datapath(dpid)
	sw.introduced, sw.fragments = true, fragments
	sw.setMeters(meters, false)
}

// Forget frees all that is known of a switch, unless it is just coming back.
func (s *Switches) Forget(dpid part.DPID) {
	sw := s.byDPID[dpid]
	sw.introduced = false
	if sw.conn.Conn == nil {
		delete(s.byDPID, dpid)
	}
}

// Apply changes what switches should hold. The difference goes out with the next Flush.
func (s *Switches) Apply(edits []pipeline.Edit) {
	var sw *datapath
	for i := range edits {
		edit := &edits[i]
		if sw == nil || sw.dpid != edit.Switch {
			sw = s.byDPID[edit.Switch]
		}
		if sw != nil {
			s.needsFlush(sw)
			apply(&sw.tables, edit)
		}
	}
}

func apply(tables *reconcile.Switch, edit *pipeline.Edit) {
	switch {
	case edit.Kind == reconcile.Rule && edit.Remove:
		tables.RemoveRule(edit.Rule)
	case edit.Kind == reconcile.Rule:
		tables.SetRule(edit.Rule, edit.Owner)
	case edit.Kind == reconcile.Group && edit.Remove:
		tables.RemoveGroup(edit.Group.ID)
	case edit.Kind == reconcile.Group:
		tables.SetGroup(edit.Group, edit.Owner)
	case edit.Remove:
		tables.RemoveMeter(edit.Meter.ID)
	default:
		tables.SetMeter(edit.Meter, edit.Owner)
	}
}

// Send queues a message for a switch, if it is ready.
func (s *Switches) Send(dpid part.DPID, m openflow.Message) {
	if sw := s.byDPID[dpid]; sw.ready() {
		s.send(sw, m)
	}
}

func (s *Switches) send(sw *datapath, m openflow.Message) {
	s.needsFlush(sw)
	sw.conn.Send(m)
}

func (s *Switches) needsFlush(sw *datapath) {
	if !sw.unflushed {
		sw.unflushed, s.unflushed = true, append(s.unflushed, sw)
	}
}

// Flush sends all that is queued. Its Effects answer the barriers that had nothing to wait for.
func (s *Switches) Flush() []part.Effect {
	s.startBarriers()
	for _, sw := range s.unflushed {
		sw.unflushed = false
		if sw.conn.Conn == nil {
			continue
		}
		if sw.probed {
			sw.probed, sw.probeBarrier = false, sw.conn.Send(openflow.BarrierRequest{})
		}
		sw.tables.Flush()
		sw.conn.Flush()
	}
	clear(s.unflushed)
	s.unflushed = s.unflushed[:0]
	return s.out.Take()
}

// KeepStrays makes audits spare Sluice's entries that are not wanted, since a move may not have been stored.
func (s *Switches) KeepStrays() { s.keepStrays = true }

// DropStrays ends KeepStrays.
func (s *Switches) DropStrays() {
	s.keepStrays = false
	for _, sw := range s.byDPID {
		s.needsFlush(sw)
		sw.tables.DropStrays()
	}
}
