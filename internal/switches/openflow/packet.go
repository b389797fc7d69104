package openflow

const reasonAction = 1

// PacketIn carries a frame that a rule sent to the controller.
type PacketIn struct {
	InPort uint32
	Table  uint8  // of that rule
	Cookie uint64 // of that rule
	Data   []byte
}

// PacketOut sends a frame from the controller out of some ports.
type PacketOut struct {
	Ports []uint32
	Data  []byte
}

func (m PacketIn) encode(b []byte) ([]byte, uint8) {
	b = put16(put32(b, noBuffer), uint16(len(m.Data)))
	b = put64(append(b, reasonAction, m.Table), m.Cookie)
	b = Match{InPort: m.InPort}.append(b)
	return append(pad(b, 2), m.Data...), typePacketIn
}

func decodePacketIn(c *cursor) (m PacketIn) {
	c.skip(7) // buffer, total length, reason
	m.Table, m.Cookie = c.u8(), c.u64()
	m.InPort = decodeMatch(c).InPort
	c.skip(2)
	m.Data = c.payload()
	return m
}

func (m PacketOut) encode(b []byte) ([]byte, uint8) {
	b = put32(put32(b, noBuffer), PortController)
	b = pad(put16(b, uint16(outputLen*len(m.Ports))), 6)
	for _, port := range m.Ports {
		b = appendOutput(b, port)
	}
	return append(b, m.Data...), typePacketOut
}

func (m PacketOut) halves() (first, second Message, ok bool) {
	half := len(m.Ports) / 2
	return PacketOut{m.Ports[:half], m.Data}, PacketOut{m.Ports[half:], m.Data}, half > 0
}

func decodePacketOut(c *cursor) (m PacketOut) {
	c.skip(8) // buffer, ingress port
	length := int(c.u16())
	c.skip(6)
	data := c.enter(length)
	for c.more() {
		kind, after := c.enterTLV()
		if kind == actionOutput {
			m.Ports = append(m.Ports, c.u32())
		}
		c.leave(after)
	}
	c.leave(data)
	m.Data = c.payload()
	return m
}
