package topology

import (
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// FloodPorts sorts the ports for flooding in the switches. Hosts may be at the edges,
// and the links' ports lead to other switches.
//
// A port whose cable is silent is neither. It may have been rewired, but flooding there could close a loop.
func (t *Topology) FloodPorts() (edges, links []part.End) {
	for _, sw := range t.byDPID {
		for _, p := range sw.ports {
			switch {
			case p.Cable == nil && p.Edge():
				edges = append(edges, p.End)
			case p.blocked || p.Cable != nil && p.Cable.works:
				links = append(links, p.End)
			}
		}
	}
	return edges, links
}

// IsPortMAC reports whether an address is that of a switch's own interface to a cable or a host.
func (t *Topology) IsPortMAC(mac openflow.MAC) bool { return t.portMACs[mac] > 0 }

func (t *Topology) countMAC(p *Port, more int) {
	if p.Port == openflow.PortLocal {
		return
	}
	t.portMACs[p.MAC] += more
	if t.portMACs[p.MAC] == 0 {
		delete(t.portMACs, p.MAC)
	}
}
