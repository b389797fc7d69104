package controller

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/store"
)

// stored is a store's content, decoded whole before any of it is used.
type stored struct {
	switches   []switchRecord
	cables     []cableRecord
	hosts      []hostRecord
	flows      []flowRecord
	capacities []client.Capacity
	learners   []learnerRecord
}

func (s *stored) add(key string, value []byte) error {
	var err error
	switch prefix := key[:strings.Index(key, "/")+1]; prefix {
	case switchPrefix:
		s.switches, err = appendJSON(s.switches, value)
	case cablePrefix:
		s.cables, err = appendJSON(s.cables, value)
	case hostPrefix:
		s.hosts, err = appendJSON(s.hosts, value)
	case capacityPrefix:
		s.capacities, err = appendJSON(s.capacities, value)
	case learnerPrefix:
		s.learners, err = appendJSON(s.learners, value)
	case flowPrefix:
		s.flows, err = appendJSON(s.flows, value)
		if f := s.flows[len(s.flows)-1]; err == nil && (key != flowPrefix+f.ID || !f.Src.Is4() || !f.Dst.Is4() || f.Bandwidth <= 0 || f.Priority < 0) {
			err = fmt.Errorf("flow %q is not valid", f.ID)
		}
	}
	if err != nil {
		return fmt.Errorf("the stored record %q %w: %w", key, store.ErrDamaged, err)
	}
	return nil
}

func appendJSON[T any](records []T, value []byte) ([]T, error) {
	var record T
	err := json.Unmarshal(value, &record)
	return append(records, record), err
}

// restore rebuilds the state, so that the switches are found to hold just what they should.
func (e *engine) restore() error {
	var s stored
	if err := e.term.Load(e.ctx, s.add); err != nil {
		return err
	}
	e.beginRecovery(len(s.switches) > 0)
	for _, setting := range s.capacities {
		e.overrides[capacityKey(setting)] = setting
	}
	for _, record := range s.switches {
		e.restoreSwitch(record)
	}
	var orphans []string
	for _, record := range s.cables {
		if !e.restoreCable(record) {
			orphans = append(orphans, cableKey(record.Ends[0]))
		}
	}
	for _, record := range s.hosts {
		if !e.restoreHost(record) {
			orphans = append(orphans, hostKey(record.MAC))
		}
	}
	for _, record := range s.flows {
		e.restoreFlow(record)
	}
	orphans = append(orphans, e.restoreLearners(s.learners)...)
	for !e.staleTrees.empty() {
		e.growTrees()
	}
	clear(e.unsavedKeys)
	for _, key := range orphans {
		e.erase(key)
	}
	if len(s.switches)+len(s.flows) > 0 {
		e.report(client.Event{Kind: client.EventSwitch}, "Restored %d flows and %d switches; waiting up to %s for those to reconnect.",
			len(s.flows), len(s.switches), time.Until(e.recoverBy).Round(time.Second))
	}
	return nil
}

func (e *engine) restoreSwitch(record switchRecord) {
	sw := e.datapath(record.DPID)
	sw.lost, sw.lostAt, sw.maxMeters, sw.packetMeters = false, e.recoverBy, record.MaxMeters, record.PacketMeters
	e.rename(sw, record.Name)
	for _, p := range record.Ports {
		sw.ports[p.Number] = &port{
			end: end{sw, p.Number}, mac: p.MAC, up: p.Up, speed: p.Speed,
			puntSlot: sw.meterSlots.claim(p.PuntSlot), linkSlot: sw.meterSlots.claim(p.LinkSlot),
		}
	}
	e.renderSwitch(sw)
}

func (e *engine) storedPort(at endRecord) *port {
	if sw := e.byDPID[at.DPID]; sw != nil {
		return sw.ports[at.Port]
	}
	return nil
}

func (e *engine) restoreCable(record cableRecord) bool {
	a, b := e.storedPort(record.Ends[0]), e.storedPort(record.Ends[1])
	if a == nil || b == nil || a == b {
		return false
	}
	// Every cable opens, so that the end of recovery fails those that do not work and reroutes any flow stored on them.
	c := e.plug(a, b)
	c.works, c.worked, c.heard, c.service = record.Works, true, [2]bool{record.Works, record.Works}, open
	e.core.OpenLinks(c.links())
	e.unsynced.add(c)
	return true
}

func (e *engine) restoreHost(record hostRecord) bool {
	p := e.storedPort(record.At)
	if p == nil {
		return false
	}
	h := e.placeHost(record.MAC, p)
	h.sought = record.Sought
	for _, ip := range record.Addresses {
		if e.byIP[ip] == nil {
			e.bindAddress(h, ip)
		}
	}
	return true
}

func (e *engine) restoreFlow(record flowRecord) {
	f := e.addFlow(parsedRequest{Src: record.Src, Dst: record.Dst, Request: client.Request{
		ID: record.ID, Match: record.Match, Bandwidth: record.Bandwidth,
		Priority: record.Priority, Class: record.Class, Protect: record.Protect, Duration: record.Duration,
	}}, record.Policy)
	f.stage, f.createdAt, f.expiresAt, f.reason = acknowledged, record.CreatedAt, record.ExpiresAt, record.Reason
	if _, known := e.classNamed(f.Class); !known {
		e.warn("Flow %s is of class %s, which the config no longer has; it counts as default.", f.ID, f.Class)
	}
	var held admission.Route
	if f.want = e.restoreRoute(f, record.Route); f.want != nil {
		held = f.want.Route
	}
	e.recount(f)
	e.core.Restore(e.coreRequest(f.parsedRequest, f.policy), held)
	if f.want != nil {
		e.prepare(f.want)
	}
	if e.byIP[f.Src] == nil || e.byIP[f.Dst] == nil {
		e.relocate(f)
	}
	e.queueCutover(f)
	e.startExpiry(f)
}

func (e *engine) restoreRoute(f *flow, record *routeRecord) *route {
	if record == nil {
		return nil
	}
	f.reason = "its path is gone"
	src, dst := e.byIP[f.Src], e.byIP[f.Dst]
	if src == nil || dst == nil || src.at.sw.dpid != record.First {
		return nil
	}
	first, last := src.at.sw, dst.at.sw
	r := &route{flow: f, label: record.Label & maxLabel, from: src.at.end, to: dst.at.end, dstMAC: dst.mac}
	if r.Path, r.Solver = e.pathByPorts(first, last, record.Path), record.Solver; r.Path == nil {
		return nil
	}
	if len(record.Backup) > 0 {
		r.Backup = e.pathByPorts(first, last, record.Backup)
	}
	r.meterSlot = first.meterSlots.claim(record.MeterSlot)
	return r
}
