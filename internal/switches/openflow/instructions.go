package openflow

const (
	instructionGoto  = 1
	instructionApply = 4
	instructionClear = 5
	instructionMeter = 6

	actionOutput   = 0
	actionSetQueue = 21
	actionGroup    = 22
	actionSetField = 25

	outputLen = 16
)

// Instructions say what happens to a packet, in the order of the fields.
// A zero field is absent, and the zero value drops the packet.
type Instructions struct {
	Meter     uint32
	SetEthDst MAC
	Queue     uint32 // of the port by which it leaves; 0 is the port's default queue
	Group     uint32
	Output    uint32 // PortController gets the whole packet
	Goto      uint8
	// ReportRemoval does nothing to packets. It makes the switch send a FlowRemoved.
	ReportRemoval bool
	// Other marks instructions, actions, an order or a timeout beyond these. It is
	// written as an instruction to clear the action set, which does nothing here.
	Other bool
}

func (in Instructions) append(b []byte) []byte {
	if in.Meter != 0 {
		b = put32(put16(put16(b, instructionMeter), 8), in.Meter)
	}
	if in.SetEthDst != (MAC{}) || in.Queue != 0 || in.Group != 0 || in.Output != 0 {
		start := len(b)
		b = pad(put16(b, instructionApply), 6)
		b = setLength(in.appendActions(b), start+2, start)
	}
	if in.Other {
		b = pad(put16(put16(b, instructionClear), 8), 4)
	}
	if in.Goto != 0 {
		b = append(put16(put16(b, instructionGoto), 8), in.Goto, 0, 0, 0)
	}
	return b
}

func (in Instructions) appendActions(b []byte) []byte {
	if in.SetEthDst != (MAC{}) {
		b = put32(put16(put16(b, actionSetField), 16), oxmEthDst)
		b = pad(append(b, in.SetEthDst[:]...), 2)
	}
	if in.Queue != 0 {
		b = put32(put16(put16(b, actionSetQueue), 8), in.Queue)
	}
	if in.Group != 0 {
		b = put32(put16(put16(b, actionGroup), 8), in.Group)
	}
	if in.Output != 0 {
		b = appendOutput(b, in.Output)
	}
	return b
}

func appendOutput(b []byte, port uint32) []byte {
	b = put32(put16(put16(b, actionOutput), outputLen), port)
	return pad(put16(b, flag[uint16](port == PortController, wholeFrame)), 6)
}

func decodeInstructions(c *cursor) (in Instructions) {
	for c.more() {
		kind, after := c.enterTLV()
		expressed := false
		switch kind {
		case instructionMeter:
			expressed = setOnce(&in.Meter, c.u32())
		case instructionApply:
			c.skip(4)
			expressed = in.decodeActions(c)
		case instructionGoto:
			expressed = setOnce(&in.Goto, c.u8())
		}
		in.Other = in.Other || !expressed
		c.leave(after)
	}
	return in
}

// decodeActions reports whether the fields express the whole list, in its order.
func (in *Instructions) decodeActions(c *cursor) bool {
	all := true
	for c.more() {
		kind, after := c.enterTLV()
		expressed := false
		switch kind {
		case actionSetField:
			expressed = c.u32() == oxmEthDst && setOnce(&in.SetEthDst, c.mac()) && in.Queue == 0 && in.Group == 0 && in.Output == 0
		case actionSetQueue:
			expressed = setOnce(&in.Queue, c.u32()) && in.Group == 0 && in.Output == 0
		case actionGroup:
			expressed = setOnce(&in.Group, c.u32()) && in.Output == 0
		case actionOutput:
			port, limit := c.u32(), c.u16()
			expressed = setOnce(&in.Output, port) && (port != PortController || limit == wholeFrame)
		}
		all = all && expressed
		c.leave(after)
	}
	return all
}

// String writes the instructions as ovs-ofctl's actions.
func (in Instructions) String() string {
	var f fields
	f.add(in == Instructions{}, "drop")
	f.add(in.Meter != 0, "meter:%d", in.Meter)
	f.add(in.SetEthDst != MAC{}, "set_field:%s->eth_dst", in.SetEthDst)
	f.add(in.Queue != 0, "set_queue:%d", in.Queue)
	f.add(in.Group != 0, "group:%d", in.Group)
	f.add(in.Output != 0, "output:%s", portName(in.Output))
	f.add(in.Goto != 0, "goto_table:%d", in.Goto)
	f.add(in.Other, "other")
	return f.String()
}
