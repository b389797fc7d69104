package switches

import (
	"errors"
	"io"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/switchconn"
)

// Attach starts to take charge of a connection. The switch's ports come next, then an audit.
func (s *Switches) Attach(conn Conn, info switchconn.Info) []part.Effect {
	s.attach(connection{conn, info})
	return s.out.Take()
}

func (s *Switches) attach(conn connection) {
	sw := s.datapath(part.DPID(conn.DPID))
	if sw.conn.Conn != nil {
		sw.duplicates = append(sw.duplicates, conn)
		s.out.Warn("Datapath id %s is used by %s at %s and again at %s; the second is ignored. Give each switch its own id, and one controller address.",
			sw.dpid, s.options.Name(sw.dpid), sw.conn.Address, conn.Address)
		return
	}
	sw.conn, s.byConn[conn.Conn] = conn, sw
	sw.probed, sw.probeBarrier, sw.lateTicks = false, 0, 0
	if s.options.Generation != 0 {
		s.send(sw, openflow.RoleRequest{Role: openflow.RoleMaster, Generation: s.options.Generation})
	}
	s.send(sw, openflow.PortDescRequest{})
	s.out.Emit(Attached{sw.dpid})
}

// Detach takes the end of a connection.
func (s *Switches) Detach(conn Conn, dpid part.DPID, cause error) []part.Effect {
	if sw := s.byConn[conn]; sw != nil {
		s.detach(sw, cause)
	} else if sw := s.byDPID[dpid]; sw != nil {
		sw.duplicates = slices.DeleteFunc(sw.duplicates, func(other connection) bool { return other.Conn == conn })
	}
	return s.out.Take()
}

func (s *Switches) detach(sw *datapath, cause error) {
	sw.conn.Close(cause)
	if errors.Is(cause, io.EOF) {
		cause = errors.New("it closed the connection")
	}
	delete(s.byConn, sw.conn.Conn)
	s.out.Emit(Disconnected{sw.dpid, sw.ready()})
	s.out.Report(client.Event{Kind: client.EventSwitch}, "Switch %s disconnected: %v.", s.options.Name(sw.dpid), cause)
	sw.conn = connection{}
	sw.tables.Disconnect()
	clear(sw.refused)
	switch {
	case len(sw.duplicates) > 0:
		next := sw.duplicates[0]
		sw.duplicates = sw.duplicates[1:]
		s.attach(next)
	case !sw.introduced:
		delete(s.byDPID, sw.dpid)
	}
}

// Heeds reports whether a connection is that of a ready switch.
func (s *Switches) Heeds(conn Conn) bool { return s.byConn[conn].ready() }

// Receive takes any message but a packet-in.
func (s *Switches) Receive(now time.Time, conn Conn, xid uint32, message openflow.Message, every Intervals) []part.Effect {
	sw := s.byConn[conn]
	if sw == nil {
		return nil
	}
	switch m := message.(type) {
	case openflow.BarrierReply:
		s.barrierReplied(now, sw, xid)
	case openflow.Error:
		s.failed(sw, xid, m)
	case openflow.FlowRemoved:
		// An audit that is under way may have missed it, so another follows.
		s.needsFlush(sw)
		sw.tables.Audit()
		sw.audits = part.Schedule{}
	case openflow.PortStatus:
		s.out.Emit(PortStatus{sw.dpid, m})
	case openflow.PortDescReply:
		s.introduce(sw, m.Ports)
	default:
		wasReady := sw.ready()
		drift, complete := sw.tables.Dumped(xid, m)
		switch {
		case !complete:
			s.counted(sw, m)
		case wasReady:
			s.audited(sw, drift)
		default:
			s.out.Emit(Found{sw.dpid, m.(openflow.FlowStatsReply).Flows})
			s.becomeReady(now, sw, every)
		}
	}
	return s.out.Take()
}

func (s *Switches) introduce(sw *datapath, ports []openflow.Port) {
	var names []string
	// "None" is what Open vSwitch reports for a description that was never set.
	if sw.conn.Description != "None" && !isReferenceSwitch(sw.conn.Info) {
		names = append(names, sw.conn.Description)
	}
	if i := slices.IndexFunc(ports, func(p openflow.Port) bool { return p.Number == openflow.PortLocal }); i >= 0 {
		names = append(names, ports[i].Name)
	}
	sw.introduced, sw.fragments = true, isOpenVSwitch(sw.conn.Info)
	sw.setMeters(Meters{sw.conn.MaxMeters, sw.conn.PacketMeters}, false)
	s.needsFlush(sw)
	sw.tables.Connect(sw.conn.Conn, sw.territory())
	s.out.Emit(Introduced{sw.dpid, names, ports, pipeline.Abilities{PacketMeters: sw.meters.Packets, Fragments: sw.fragments}})
}

func (s *Switches) becomeReady(now time.Time, sw *datapath, every Intervals) {
	s.needsFlush(sw)
	sw.lateTicks, sw.problem = 0, ""
	name := s.options.Name(sw.dpid)
	s.out.Report(client.Event{Kind: client.EventSwitch}, "Switch %s (datapath id %s) connected from %s.", name, sw.dpid, sw.conn.Address)
	if warning := sw.warning(); warning != "" {
		s.out.Warn("Switch %s %s", name, warning)
	}
	// Spread by datapath id, so that hundreds of switches are not all asked at once.
	phase := func(interval time.Duration) part.Schedule {
		return part.Schedule{Last: now.Add(interval*time.Duration(sw.dpid%97)/97 - interval/2)}
	}
	sw.probes, sw.audits, sw.polls = phase(every.Probe), phase(every.Audit), phase(every.Poll)
	s.out.Emit(Ready{sw.dpid})
}

func (s *Switches) counted(sw *datapath, reply openflow.Message) {
	if stats, ok := reply.(openflow.MeterStatsReply); ok {
		for i := range stats.Meters {
			stats.Meters[i].ID = sw.tables.MeterNumber(stats.Meters[i].ID)
		}
	}
	if sw.ready() {
		s.out.Emit(Counters{sw.dpid, reply})
	}
}
