package controller

import (
	"errors"
	"io"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/switchconn"
)

const (
	// reconnectGrace covers the first retry of Open vSwitch, one second after a connection drops.
	reconnectGrace = 3 * time.Second
	// A lost switch stays in the topology this long, for operators and alerts to see.
	lostShownFor = 10 * time.Minute
	// stalledTicks is how long a switch may answer echoes but not barriers.
	stalledTicks = int(15 * time.Second / tickInterval)
)

type switchState struct {
	// nodes is indexed by node id.
	nodes     []*datapath
	byDPID    map[uint64]*datapath
	byName    map[string]*datapath
	byConn    map[*switchconn.Conn]*datapath
	unflushed []*datapath
}

func newSwitchState() switchState {
	return switchState{byDPID: map[uint64]*datapath{}, byName: map[string]*datapath{}, byConn: map[*switchconn.Conn]*datapath{}}
}

func (e *engine) datapath(dpid uint64) *datapath {
	sw := e.byDPID[dpid]
	if sw == nil {
		sw = &datapath{dpid: dpid, name: formatDPID(dpid), ports: map[uint32]*port{}, metered: map[uint32]*route{}, lost: true}
		sw.node = e.graph.AddNode(sw.name)
		sw.tables.KeepStrays = e.keepingStrays
		e.nodes, e.byDPID[dpid] = append(e.nodes, sw), sw
	}
	return sw
}

// attach starts to take charge of a connection. The switch's ports come next, then an audit.
func (e *engine) attach(conn *switchconn.Conn) {
	sw := e.datapath(conn.DPID)
	if sw.conn != nil {
		sw.duplicates = append(sw.duplicates, conn)
		e.warn("Datapath id %s is used by %s at %s and again at %s; the second is ignored. Give each switch its own id, and one controller address.",
			formatDPID(sw.dpid), sw.name, sw.conn.Address, conn.Address)
		return
	}
	sw.conn, e.byConn[conn] = conn, sw
	sw.probeBarrier, sw.lateTicks = 0, 0
	if generation := e.term.Generation(); generation != 0 {
		e.send(sw, openflow.RoleRequest{Role: openflow.RoleMaster, Generation: generation})
	}
	e.send(sw, openflow.PortDescRequest{})
}

func (e *engine) detach(conn *switchconn.Conn, cause error) {
	sw := e.byDPID[conn.DPID]
	if sw == nil {
		return
	}
	sw.duplicates = slices.DeleteFunc(sw.duplicates, func(other *switchconn.Conn) bool { return other == conn })
	if sw.conn != conn {
		return
	}
	conn.Close(cause)
	if errors.Is(cause, io.EOF) {
		cause = errors.New("it closed the connection")
	}
	delete(e.byConn, conn)
	// Only a connection that got to work earns time for the next.
	if sw.ready() {
		sw.lostAt = time.Now().Add(reconnectGrace)
		e.metrics.SwitchLost()
	}
	sw.conn = nil
	sw.tables.Disconnect()
	e.touchCables(sw)
	e.report(client.Event{Kind: client.EventSwitch}, "Switch %s disconnected: %v.", sw.name, cause)
	if len(sw.duplicates) > 0 {
		next := sw.duplicates[0]
		sw.duplicates = sw.duplicates[1:]
		e.attach(next)
	}
}

func (e *engine) receive(conn *switchconn.Conn, xid uint32, message openflow.Message) {
	sw := e.byConn[conn]
	if sw == nil {
		return
	}
	switch m := message.(type) {
	case openflow.BarrierReply:
		if xid == sw.probeBarrier {
			sw.probeBarrier, sw.lateTicks = 0, 0
		}
		sw.tables.BarrierReplied(xid)
	case openflow.Error:
		e.handleError(sw, xid, m)
	case openflow.PortStatus:
		e.updatePort(sw, m.Port, m.Deleted)
	case openflow.PortDescReply:
		e.introduce(sw, m.Ports)
	default:
		wasReady := sw.ready()
		if drift, complete := sw.tables.Dumped(xid, m); complete {
			e.audited(sw, drift, wasReady)
		} else {
			e.measure(sw, m)
		}
	}
}

// introduce takes in what a switch that has just connected is like, and then audits it.
func (e *engine) introduce(sw *datapath, ports []openflow.Port) {
	oldName, bridge := sw.name, ""
	if i := slices.IndexFunc(ports, func(p openflow.Port) bool { return p.Number == openflow.PortLocal }); i >= 0 {
		bridge = ports[i].Name
	}
	e.rename(sw, sw.conn.Description, bridge)
	sw.lost = false
	if sw.maxMeters != sw.conn.MaxMeters || sw.packetMeters != sw.conn.PacketMeters || sw.metersRefused {
		e.changeMeters(sw, func() {
			sw.maxMeters, sw.packetMeters, sw.metersRefused = sw.conn.MaxMeters, sw.conn.PacketMeters, false
		})
	}
	e.replacePorts(sw, ports)
	e.renderSwitch(sw)
	if sw.name != oldName {
		e.resizeCables(sw.cables())
	}
	e.saveSwitch(sw)
	e.tables(sw).Connect(sw.conn, sw.territory())
}

func (e *engine) switchReady(sw *datapath) {
	e.report(client.Event{Kind: client.EventSwitch}, "Switch %s (datapath id %s) connected from %s.", sw.name, formatDPID(sw.dpid), sw.conn.Address)
	if !sw.hasMeters() {
		e.warn("Switch %s has no meters, so rates are not enforced there.", sw.name)
	}
	// Spread by node, so that hundreds of switches are not all asked at once.
	now := time.Now()
	phase := func(interval time.Duration) schedule {
		return schedule{now.Add(interval*time.Duration(sw.node%97)/97 - interval/2)}
	}
	sw.probes, sw.audits, sw.polls = phase(e.config.Switches.ProbeInterval), phase(e.auditInterval()), phase(e.pollInterval())
	e.touchCables(sw)
	e.replantTrees()
	for _, p := range sw.sortedPorts() {
		e.examine(p)
	}
}

func (e *engine) tendSwitch(sw *datapath, now time.Time) {
	if sw.conn == nil {
		if !sw.lost && now.After(sw.lostAt) {
			e.loseSwitch(sw)
		}
		return
	}
	if !sw.ready() || sw.probeBarrier != 0 {
		if sw.lateTicks++; sw.lateTicks > stalledTicks {
			e.detach(sw.conn, errors.New("it stopped confirming changes"))
		}
		return
	}
	if sw.probes.due(now, e.config.Switches.ProbeInterval) {
		e.probeRound(sw)
	}
	if sw.audits.due(now, e.auditInterval()) {
		e.tables(sw).Audit()
	}
	if sw.polls.due(now, e.pollInterval()) {
		e.poll(sw)
	}
}

// loseSwitch gives up a switch: its links and hosts are gone, and nothing waits for it any more.
func (e *engine) loseSwitch(sw *datapath) {
	sw.lost, sw.lostAt = true, time.Now()
	for _, p := range sw.sortedPorts() {
		e.quietPort(p, "switch "+sw.name+" is gone")
		p.held = true
	}
	sw.tables.Abandon()
	e.saveSwitch(sw)
	if e.recovering {
		sw.lostAt = time.Time{} // it belongs to an earlier run, perhaps of another lab
	}
	if len(sw.ports) > 0 {
		e.report(client.Event{Kind: client.EventSwitch}, "Switch %s did not come back.", sw.name)
	}
}

// shown hides a switch that was taken apart in good order, or lost long ago.
func (sw *datapath) shown() bool {
	return !sw.lost || len(sw.ports) > 0 && time.Since(sw.lostAt) < lostShownFor
}

func (e *engine) send(sw *datapath, m openflow.Message) uint32 {
	e.needsFlush(sw)
	return sw.conn.Send(m)
}

func (e *engine) needsFlush(sw *datapath) {
	if !sw.unflushed {
		sw.unflushed, e.unflushed = true, append(e.unflushed, sw)
	}
}

func (e *engine) flushSwitches() {
	for _, sw := range e.unflushed {
		if sw.unflushed = false; sw.conn != nil {
			sw.tables.Flush()
			sw.conn.Flush()
		}
	}
	e.unflushed = e.unflushed[:0]
}
