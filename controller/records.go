package controller

import (
	"net/netip"
	"strconv"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

// This file is the store's format: each record is JSON under a key with one of
// these prefixes. Stores outlive releases, so fields may be added but never changed.
const (
	switchPrefix   = "switch/"
	cablePrefix    = "cable/"
	hostPrefix     = "host/"
	flowPrefix     = "flow/"
	capacityPrefix = "capacity/"
	learnerPrefix  = "learner/"
)

type switchRecord struct {
	DPID         uint64       `json:"dpid,string"`
	Name         string       `json:"name"`
	MaxMeters    uint32       `json:"max_meters"`
	PacketMeters bool         `json:"packet_meters"`
	Ports        []portRecord `json:"ports"`
}

type portRecord struct {
	Number   uint32            `json:"number"`
	MAC      openflow.MAC      `json:"mac"`
	Up       bool              `json:"up"`
	Speed    network.Bandwidth `json:"speed"`
	PuntSlot uint32            `json:"punt_slot"`
	LinkSlot uint32            `json:"link_slot"`
}

type endRecord struct {
	DPID uint64 `json:"dpid,string"`
	Port uint32 `json:"port"`
}

type cableRecord struct {
	Ends  [2]endRecord `json:"ends"`
	Works bool         `json:"works"`
}

type hostRecord struct {
	MAC       openflow.MAC `json:"mac"`
	At        endRecord    `json:"at"`
	Addresses []netip.Addr `json:"addresses"`
	Sought    bool         `json:"sought"`
}

type flowRecord struct {
	ID        string            `json:"id"`
	Src       netip.Addr        `json:"src"`
	Dst       netip.Addr        `json:"dst"`
	Match     client.Match      `json:"match"`
	Bandwidth network.Bandwidth `json:"bandwidth"`
	Priority  int64             `json:"priority"`
	Class     string            `json:"class,omitempty"`
	Protect   bool              `json:"protect,omitempty"`
	Duration  time.Duration     `json:"duration_ns,omitempty"`
	Policy    string            `json:"policy,omitempty"`
	CreatedAt time.Time         `json:"created_at"`
	ExpiresAt time.Time         `json:"expires_at,omitzero"`
	// A waiting flow has a reason instead of a route.
	Route  *routeRecord `json:"route,omitempty"`
	Reason string       `json:"reason,omitempty"`
}

// routeRecord gives each path as the output ports that lead on from the first switch.
type routeRecord struct {
	First     uint64   `json:"first,string"`
	Path      []uint32 `json:"path"`
	Backup    []uint32 `json:"backup,omitempty"`
	Solver    string   `json:"solver"`
	Label     label    `json:"label"`
	MeterSlot uint32   `json:"meter_slot"`
}

type learnerRecord struct {
	Src           uint64     `json:"src,string"`
	Dst           uint64     `json:"dst,string"`
	Class         string     `json:"class"`
	Paths         [][]uint32 `json:"paths"`
	Trees         [][]int    `json:"trees"`
	Probabilities []float64  `json:"probabilities"`
}

func switchKey(dpid uint64) string { return switchPrefix + formatDPID(dpid) }

func hostKey(mac openflow.MAC) string { return hostPrefix + mac.String() }

func cableKey(first endRecord) string {
	return cablePrefix + formatDPID(first.DPID) + "/" + strconv.Itoa(int(first.Port))
}

func (at end) record() endRecord { return endRecord{at.sw.dpid, at.number} }

func (e *engine) saveSwitch(sw *datapath) {
	e.save(switchKey(sw.dpid), func() any {
		if sw.lost {
			return nil
		}
		record := switchRecord{DPID: sw.dpid, Name: sw.name, MaxMeters: sw.maxMeters, PacketMeters: sw.packetMeters}
		for _, p := range sw.sortedPorts() {
			record.Ports = append(record.Ports, portRecord{p.number, p.mac, p.up, p.speed, p.puntSlot, p.linkSlot})
		}
		return record
	})
}

func (e *engine) saveCable(c *cable) {
	if c.plugged() {
		e.save(cableKey(c.ends[0].record()), func() any { return cableRecord{[2]endRecord{c.ends[0].record(), c.ends[1].record()}, c.carries()} })
	}
}

func (e *engine) saveHost(h *host) {
	e.save(hostKey(h.mac), func() any {
		return hostRecord{h.mac, h.at.record(), append([]netip.Addr{}, h.addresses...), h.sought}
	})
}

func (e *engine) saveCapacity(key string, setting client.Capacity) {
	if setting.Capacity == 0 {
		e.erase(key)
	} else {
		e.save(key, func() any { return setting })
	}
}

func (e *engine) saveFlow(f *flow) {
	e.save(flowPrefix+f.ID, func() any {
		if f.stage == released {
			return nil
		}
		record := flowRecord{
			ID: f.ID, Src: f.Src, Dst: f.Dst, Match: f.Match, Bandwidth: f.Bandwidth, Priority: f.Priority, Class: f.Class,
			Protect: f.Protect, Duration: f.Duration, Policy: f.policy, CreatedAt: f.createdAt, ExpiresAt: f.expiresAt,
		}
		if r := f.want; r != nil {
			record.Route = &routeRecord{r.from.sw.dpid, e.outputPorts(r.Path), e.outputPorts(r.Backup), r.Solver, r.label, r.meterSlot}
		} else {
			record.Reason = f.reason
		}
		return record
	})
}

func (e *engine) outputPorts(path network.Path) []uint32 {
	ports := make([]uint32, len(path))
	for i, id := range path {
		ports[i] = e.source(id).number
	}
	return ports
}

// pathByPorts undoes outputPorts. It returns nil unless the ports lead from one switch to the other.
func (e *engine) pathByPorts(from, to *datapath, ports []uint32) network.Path {
	path := make(network.Path, len(ports))
	for i, number := range ports {
		p := from.ports[number]
		if p == nil || p.cable == nil {
			return nil
		}
		path[i] = p.cable.linkFrom(p.end)
		from = e.target(path[i]).sw
	}
	if from != to {
		return nil
	}
	return path
}
