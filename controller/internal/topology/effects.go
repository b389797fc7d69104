package topology

import (
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/network"
)

// SwitchChanged says that a switch's name or ports are not as they were stored.
type SwitchChanged struct{ Switch part.DPID }

// SwitchLost says that a switch has been given up: nothing may wait for it any more.
type SwitchLost struct{ Switch part.DPID }

// SwitchForgotten says that a lost switch is no longer known at all.
type SwitchForgotten struct{ Switch part.DPID }

// LabReplaced says that the switches which are still awaited belong to a lab that is gone.
type LabReplaced struct{}

// PortChanged says that a port is new, or has gained or lost its cable.
type PortChanged struct {
	At     part.End
	Cabled bool
	// Peer is the address of the port at the cable's other end.
	Peer openflow.MAC
}

// PortRemoved says that a port no longer exists.
type PortRemoved struct{ At part.End }

// PortOpened says that hosts may now be at a port.
type PortOpened struct{ At part.End }

// PortClosed says that whatever hosts were at a port are gone.
type PortClosed struct{ At part.End }

// Examine asks for a barrier, after which the switch can report a probe. It is its own ticket, for Examined.
type Examine struct {
	At   part.End
	hold uint64
}

// SendProbe asks for a probe out of a port.
type SendProbe struct {
	From part.End
	MAC  openflow.MAC
	// ForBridges asks for a second one, which an ordinary bridge passes on.
	ForBridges bool
}

// PortBlocked says that a port on a bridge must carry nothing, since it would close a loop, or may again.
type PortBlocked struct {
	At      part.End
	Blocked bool
}

// BridgesChanged says that the ways through ordinary bridges are others now.
type BridgesChanged struct{}

// LinksAdded names new links of the graph, which start out of service.
type LinksAdded struct{ Links []network.LinkID }

// LinksResized names links whose capacity or shaping is new.
type LinksResized struct{ Links []network.LinkID }

// HostLinkLimited says that the link to a port's hosts has gained a capacity, or lost it.
type HostLinkLimited struct {
	At      part.End
	Limited bool
}

// CableTimed says that probes have shown a cable's delay to be other than it was stored.
type CableTimed struct{ Ends [2]part.End }

// CableChanged says that a cable has been plugged in, or has begun or ceased to carry traffic.
type CableChanged struct{ Ends [2]part.End }

// CableRemoved says that a cable's ports are no longer joined.
type CableRemoved struct{ Ends [2]part.End }
