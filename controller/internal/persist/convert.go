package persist

import (
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// FlowOf starts the record of a flow with what was asked for.
func FlowOf(r client.Request) Flow {
	return Flow{
		ID: r.ID, Src: r.Src, Dst: r.Dst, Bandwidth: int64(r.Bandwidth), Priority: r.Priority, Class: r.Class, Protect: r.Protect, Duration: r.Duration,
		ReverseBandwidth: int64(r.ReverseBandwidth), MaxDelay: r.MaxDelay.Duration(), Via: r.Via.List(), Avoid: r.Avoid.List(), Set: r.Set,
		Match: Match{
			Protocol: string(r.Match.Protocol), SrcPort: r.Match.SrcPort, DstPort: r.Match.DstPort, DSCP: r.Match.DSCP, VLAN: r.Match.VLAN,
			SrcPorts: string(r.Match.SrcPorts), DstPorts: string(r.Match.DstPorts),
		},
	}
}

// Request undoes FlowOf.
func (r Flow) Request() client.Request {
	return client.Request{
		ID: r.ID, Src: r.Src, Dst: r.Dst, Bandwidth: network.Bandwidth(r.Bandwidth), Priority: r.Priority, Class: r.Class, Protect: r.Protect, Duration: r.Duration,
		ReverseBandwidth: network.Bandwidth(r.ReverseBandwidth), MaxDelay: client.Seconds(r.MaxDelay.Seconds()),
		Via: client.NamesOf(r.Via...), Avoid: client.NamesOf(r.Avoid...), Set: r.Set,
		Match: client.Match{
			Protocol: client.Protocol(r.Match.Protocol), SrcPort: r.Match.SrcPort, DstPort: r.Match.DstPort, DSCP: r.Match.DSCP, VLAN: r.Match.VLAN,
			SrcPorts: client.PortRange(r.Match.SrcPorts), DstPorts: client.PortRange(r.Match.DstPorts),
		},
	}
}

// CapacityOf returns the record of a setting.
func CapacityOf(c client.Capacity) Capacity {
	return Capacity{Between: c.Between, Port: c.Port, Capacity: int64(c.Capacity), Switch: c.Switch, Delay: c.Delay.Duration()}
}

// Setting undoes CapacityOf.
func (r Capacity) Setting() client.Capacity {
	return client.Capacity{Between: r.Between, Port: r.Port, Capacity: network.Bandwidth(r.Capacity), Switch: r.Switch, Delay: client.Seconds(r.Delay.Seconds())}
}

// EndOf returns the record of a port.
func EndOf(at part.End) End { return End{uint64(at.Switch), at.Port} }

// End undoes EndOf.
func (r End) End() part.End { return part.End{Switch: part.DPID(r.DPID), Port: r.Port} }

// Ports returns the record of a path.
func Ports(path []part.Link) []uint32 {
	ports := make([]uint32, len(path))
	for i, link := range path {
		ports[i] = link.From.Port
	}
	return ports
}

// EndsOf is EndOf for each port.
func EndsOf(ports []part.End) []End {
	var records []End
	for _, at := range ports {
		records = append(records, EndOf(at))
	}
	return records
}
