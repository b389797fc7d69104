package emulate

import (
	"math"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// of returns the count that m belongs to, or nil if m changes no table.
func (c *Mods) of(m openflow.Message) *int {
	switch m.(type) {
	case openflow.FlowMod:
		return &c.Flows
	case openflow.GroupMod:
		return &c.Groups
	case openflow.MeterMod:
		return &c.Meters
	}
	return nil
}

// handle carries out one message, and reports whether to keep the connection.
func (c *session) handle(xid uint32, m openflow.Message) bool {
	n := c.sw.net
	n.turn.Lock()
	defer n.turn.Unlock()
	n.mu.Lock()
	changed := false
	switch {
	case c.isClosed():
	case !c.greeted:
		c.greet(xid, m)
	default:
		changed = c.serve(xid, m)
	}
	keep := c.greeted
	n.mu.Unlock()
	if changed && n.hook != nil {
		n.hook(c.sw, m)
	}
	return keep
}

func (c *session) greet(xid uint32, m openflow.Message) {
	hello, ok := m.(openflow.Hello)
	c.greeted = ok && hello.Offers13()
	if !c.greeted {
		c.send(xid, openflow.HelloFailed("this switch needs a Hello that offers OpenFlow 1.3"))
	}
}

// serve reports whether m was a change that the switch accepted.
func (c *session) serve(xid uint32, m openflow.Message) bool {
	s := c.sw
	count := s.mods.of(m)
	_, isPacket := m.(openflow.PacketOut)
	var refusal *openflow.Error
	switch {
	case c.role == openflow.RoleSlave && (count != nil || isPacket):
		refusal = refuse(openflow.ErrorBadRequest, openflow.CodeIsSlave)
	case count != nil:
		refusal = s.modify(m)
	default:
		refusal = c.answer(xid, m)
	}
	if refusal != nil {
		refusal.Data = openflow.Append(nil, xid, m)
		c.send(xid, *refusal)
	}
	if count == nil {
		return false
	}
	*count++
	if refusal != nil {
		s.mods.Refused++
	}
	return refusal == nil
}

func (c *session) answer(xid uint32, m openflow.Message) *openflow.Error {
	switch m := m.(type) {
	case openflow.Hello, openflow.Error, openflow.EchoReply:
	case openflow.SetConfig:
		if c.role != openflow.RoleSlave {
			c.sw.config = m
		}
	case openflow.PacketOut:
		p := parsePacket(m.Data)
		for _, number := range m.Ports {
			w := walk{live: true}
			w.leave(End{c.sw, number}, p)
		}
	case openflow.RoleRequest:
		return c.claim(xid, m)
	default:
		reply := c.sw.reply(m)
		if reply == nil {
			return refuse(openflow.ErrorBadRequest, openflow.CodeBadType)
		}
		c.send(xid, reply)
	}
	return nil
}

// claim follows section 6.3.4 of the specification.
func (c *session) claim(xid uint32, m openflow.RoleRequest) *openflow.Error {
	s := c.sw
	if m.Role > openflow.RoleSlave {
		return refuse(openflow.ErrorRoleFailed, openflow.CodeBadRole)
	}
	if m.Role == openflow.RoleMaster || m.Role == openflow.RoleSlave {
		if s.hasGeneration && int64(m.Generation-s.generation) < 0 {
			return refuse(openflow.ErrorRoleFailed, openflow.CodeStaleRole)
		}
		s.generation, s.hasGeneration = m.Generation, true
	}
	for _, other := range s.sessions {
		if m.Role == openflow.RoleMaster && other.role == openflow.RoleMaster {
			other.role = openflow.RoleSlave
		}
	}
	if m.Role != openflow.RoleNoChange {
		c.role = m.Role
	}
	reply := openflow.RoleReply{Role: c.role, Generation: math.MaxUint64}
	if s.hasGeneration {
		reply.Generation = s.generation
	}
	c.send(xid, reply)
	return nil
}

// reply answers a request that changes nothing, or returns nil.
func (s *Switch) reply(request openflow.Message) openflow.Message {
	switch request := request.(type) {
	case openflow.EchoRequest:
		return openflow.EchoReply(request)
	case openflow.BarrierRequest:
		return openflow.BarrierReply{}
	case openflow.FeaturesRequest:
		return openflow.FeaturesReply{DatapathID: s.ID, Tables: tableCount}
	case openflow.DescRequest:
		return openflow.DescReply{Manufacturer: "Sluice", Hardware: "Emulated switch", Serial: "None", Datapath: s.Name}
	case openflow.PortDescRequest:
		ports := []openflow.Port{s.local.describe()}
		for _, p := range s.ports {
			ports = append(ports, p.describe())
		}
		return openflow.PortDescReply{Ports: ports}
	case openflow.PortStatsRequest:
		ports := []openflow.PortStats{s.local.stats()}
		for _, p := range s.ports {
			ports = append(ports, p.stats())
		}
		return openflow.PortStatsReply{Ports: ports}
	case openflow.QueueStatsRequest:
		return openflow.QueueStatsReply{Queues: s.queueStats()}
	case openflow.ConfigRequest:
		return openflow.ConfigReply(s.config)
	case openflow.FlowStatsRequest:
		return openflow.FlowStatsReply{Flows: s.flowStats(request)}
	case openflow.GroupDescRequest:
		return openflow.GroupDescReply{Groups: byID(s.groups, (*group).config)}
	case openflow.MeterFeaturesRequest:
		return s.meterFeatures()
	case openflow.MeterConfigRequest:
		return openflow.MeterConfigReply{Meters: byID(s.meters, (*meter).config)}
	case openflow.MeterStatsRequest:
		return openflow.MeterStatsReply{Meters: byID(s.meters, (*meter).stats)}
	}
	return nil
}
