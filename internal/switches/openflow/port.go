package openflow

import "strconv"

// Port numbers above PortMax have a meaning of their own.
const (
	PortMax        uint32 = 0xffffff00
	PortInPort     uint32 = 0xfffffff8 // the only way to send a packet back where it came from
	PortController uint32 = 0xfffffffd
	PortLocal      uint32 = 0xfffffffe // the switch's own network stack
	PortAny        uint32 = 0xffffffff
)

const (
	portNameLen  = 16
	portDown     = 1 // in config, and as LINK_DOWN in state
	portLive     = 4
	portDeleted  = 1
	portModified = 2
)

// Port describes a switch's port.
type Port struct {
	Number    uint32
	MAC       MAC
	Name      string
	Up        bool // enabled, and with a carrier
	SpeedKbps uint32
}

// PortStatus announces that a port was added, changed or deleted.
type PortStatus struct {
	Deleted bool
	Port    Port
}

func (p Port) append(b []byte) []byte {
	b = pad(put32(b, p.Number), 4)
	b = pad(append(b, p.MAC[:]...), 2)
	b = pad(putText(b, p.Name, portNameLen), 4) // config
	b = put32(b, flag[uint32](p.Up, portLive)|flag[uint32](!p.Up, portDown))
	return put32(put32(pad(b, 16), p.SpeedKbps), p.SpeedKbps)
}

func decodePort(c *cursor) (p Port) {
	p.Number = c.u32()
	c.skip(4)
	p.MAC = c.mac()
	c.skip(2)
	p.Name = c.text(portNameLen)
	config, state := c.u32(), c.u32()
	p.Up = (config|state)&portDown == 0
	c.skip(16) // features
	p.SpeedKbps = c.u32()
	c.skip(4) // highest speed
	return p
}

func (m PortStatus) encode(b []byte) ([]byte, uint8) {
	reason := uint8(portModified)
	if m.Deleted {
		reason = portDeleted
	}
	return m.Port.append(pad(append(b, reason), 7)), typePortStatus
}

func decodePortStatus(c *cursor) PortStatus {
	reason := c.u8()
	c.skip(7)
	return PortStatus{Deleted: reason == portDeleted, Port: decodePort(c)}
}

// portName is a port number as ovs-ofctl writes it.
func portName(number uint32) string {
	switch number {
	case PortInPort:
		return "IN_PORT"
	case PortController:
		return "CONTROLLER"
	case PortLocal:
		return "LOCAL"
	case PortAny:
		return "ANY"
	}
	return strconv.FormatUint(uint64(number), 10)
}
