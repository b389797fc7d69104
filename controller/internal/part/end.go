package part

import (
	"cmp"
	"fmt"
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
