package part

import (
	"cmp"
	"fmt"
	"net/netip"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// DPID is a switch's datapath id.
type DPID uint64

func (d DPID) String() string { return fmt.Sprintf("%016x", uint64(d)) }

// End is a port of a switch, whether or not it exists now. Port 0 is none.
type End struct {
	Switch DPID
	Port   uint32
}

// Compare orders by switch, and then by port.
func (e End) Compare(other End) int {
	return cmp.Or(cmp.Compare(e.Switch, other.Switch), cmp.Compare(e.Port, other.Port))
}

// Link is one direction of a cable.
type Link struct{ From, To End }

// Station is a MAC address in a VLAN, which is 0 for frames without a tag.
type Station struct {
	VLAN uint16
	MAC  openflow.MAC
}

// Address is an IP address in a VLAN.
type Address struct {
	VLAN uint16
	IP   netip.Addr
}

// Compare orders by IP address, and then by VLAN.
func (a Address) Compare(other Address) int {
	return cmp.Or(a.IP.Compare(other.IP), cmp.Compare(a.VLAN, other.VLAN))
}

func (a Address) String() string {
	if a.VLAN == 0 {
		return a.IP.String()
	}
	return fmt.Sprintf("%s in VLAN %d", a.IP, a.VLAN)
}

// Everywhere stands for a switch's flooding, in place of one port. It has the number of OpenFlow's port FLOOD.
const Everywhere uint32 = 0xfffffffb
