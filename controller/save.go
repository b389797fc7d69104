package controller

import (
	"context"
	"net/netip"
	"time"

	"go.uber.org/zap"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/flows"
	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/persist"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/internal/validate"
)

const writeTimeout = 10 * time.Second

func (l *loop) startWrite(w *persist.Write) {
	l.workers.Go(func() {
		err := l.write(w)
		l.post(func() { l.carry(l.journal.Written(time.Now(), err)) })
	})
}

// write may run on any goroutine.
func (l *loop) write(w *persist.Write) error {
	changes, err := w.Changes()
	if err != nil || len(changes) == 0 {
		return err
	}
	// A shutdown lets the write finish.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(l.ctx), writeTimeout)
	defer cancel()
	start := time.Now()
	err = l.term.Write(ctx, changes)
	l.metrics.Stored(time.Since(start), err)
	return err
}

// saved takes a write's outcome to whoever waits for it.
func (l *loop) saved(result persist.Saved) {
	switch ticket := result.Ticket.(type) {
	case flows.AwaitStore:
		l.carry(l.flows.Stored(ticket, result.Err))
	case func(error):
		ticket(result.Err)
	}
}

func (l *loop) saveAtExit() {
	l.workers.Wait()
	l.saveLearners(l.learning.LastRecords())
	if err := l.write(l.journal.Last()); err != nil {
		l.log.Warn("the latest changes were not stored", zap.Error(err))
	}
}

func (l *loop) saveSwitches() {
	for _, dpid := range l.unsavedSwitches.TakeAll() {
		sw, record := l.topology.Switch(dpid), persist.Switch{DPID: uint64(dpid)}
		if sw == nil || sw.State == topology.Lost {
			l.journal.Erase(record)
			continue
		}
		meters := l.switches.Meters(dpid)
		record.Name, record.MaxMeters, record.PacketMeters = sw.Name, meters.Max, meters.Packets
		record.Fragments = l.switches.MatchesFragments(dpid)
		for _, p := range sw.Ports() {
			slots := l.pipeline.PortSlots(p.End)
			record.Ports = append(record.Ports, persist.Port{
				Number: p.Port, MAC: p.MAC, Up: p.Up, Speed: int64(p.Speed), PuntSlot: uint32(slots.Punt), LinkSlot: uint32(slots.Link),
				QdiscsSeen: p.Shaping.Seen, ShapedOut: int64(p.Shaping.Out), ShapedIn: int64(p.Shaping.In), Delay: p.Shaping.Delay,
				Queue: p.Shaping.Queue, QueueByLabel: p.Shaping.ByLabel, YieldSlot: (*uint32)(slots.Yield), Crowding: l.bestEffort.Crowding(p.End),
				Peers: persist.EndsOf(p.Peers()),
			})
		}
		l.journal.Put(record)
	}
}

func (l *loop) saveFlow(save flows.Save) {
	if record, keep := save.Record(); keep {
		l.journal.Put(record)
	} else {
		l.journal.Erase(record)
	}
}

func (l *loop) saveCapacity(setting client.Capacity) {
	if validate.Withdraws(setting) {
		l.journal.Erase(persist.CapacityOf(setting))
	} else {
		l.journal.Put(persist.CapacityOf(setting))
	}
}

func (l *loop) saveLearners(records []persist.Learner) {
	for _, record := range records {
		l.journal.Put(record)
	}
}

func (l *loop) saveCable(ends [2]part.End) {
	p := l.topology.Port(ends[0])
	if p == nil || p.Cable == nil || p.Cable.Ends != ends {
		return // its CableRemoved follows
	}
	record, measured := cableRecord(ends), p.Cable.Measured()
	record.Works = p.Cable.Carries()
	if measured.Known {
		record.Delay = &measured.Delay
	}
	l.journal.Put(record)
}

func cableRecord(ends [2]part.End) persist.Cable {
	return persist.Cable{Ends: [2]persist.End{persist.EndOf(ends[0]), persist.EndOf(ends[1])}}
}

func (l *loop) hostRecord(h *hosts.Host) persist.Host {
	return persist.Host{
		MAC: h.MAC, VLAN: h.VLAN, At: persist.EndOf(h.At), Via: persist.EndsOf(h.Via),
		Addresses: append([]netip.Addr{}, h.Addresses...), Sought: h.Sought, Relayed: l.hosts.RelayedBy(h),
	}
}
