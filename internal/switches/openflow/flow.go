package openflow

// AllTables stands for every table, in a delete or a FlowStatsRequest.
const AllTables uint8 = 0xff

// Rule is an entry of a flow table. Its table, priority and match identify it.
type Rule struct {
	Table        uint8
	Priority     uint16
	Match        Match
	Cookie       uint64
	Instructions Instructions
}

// String writes the rule as a line for ovs-ofctl add-flows.
func (r Rule) String() string {
	var f fields
	f.add(true, "table=%d,priority=%d,cookie=%#x", r.Table, r.Priority, r.Cookie)
	f.add(r.Match != Match{}, "%s", r.Match)
	f.add(true, "actions=%s", r.Instructions)
	return f.String()
}

// FlowCommand is what a FlowMod does.
type FlowCommand uint8

// The commands of a FlowMod.
const (
	FlowAdd          FlowCommand = 0 // replaces a rule of the same identity, and keeps its counters
	FlowDelete       FlowCommand = 3 // every rule whose match is at least as narrow
	FlowDeleteStrict FlowCommand = 4 // the rule of the same identity
)

// FlowMod changes a flow table. A delete carries no instructions.
type FlowMod struct {
	Command    FlowCommand
	Rule       Rule
	CookieMask uint64 // a delete spares rules whose cookie differs in these bits
}

func (c FlowCommand) deletes() bool { return c == FlowDelete || c == FlowDeleteStrict }

func (m FlowMod) encode(b []byte) ([]byte, uint8) {
	b = put64(put64(b, m.Rule.Cookie), m.CookieMask)
	b = pad(append(b, m.Rule.Table, uint8(m.Command)), 4) // no timeouts
	b = put32(put16(b, m.Rule.Priority), noBuffer)
	b = pad(put16(put32(put32(b, PortAny), groupAny), m.Rule.flags()), 2)
	b = m.Rule.Match.append(b)
	if !m.Command.deletes() {
		b = m.Rule.Instructions.append(b)
	}
	return b, typeFlowMod
}

func decodeFlowMod(c *cursor) (m FlowMod) {
	m.Rule.Cookie, m.CookieMask = c.u64(), c.u64()
	m.Rule.Table, m.Command = c.u8(), FlowCommand(c.u8())
	timeouts := c.u32()
	m.Rule.Priority = c.u16()
	c.skip(12) // buffer, output port and group
	flags := c.u16()
	c.skip(2)
	m.Rule.decodeTail(c, timeouts, flags)
	if m.Command.deletes() {
		m.Rule.Instructions = Instructions{}
	}
	return m
}

// decodeTail reads the match and the instructions, which end both a FlowMod and a FlowStats.
func (r *Rule) decodeTail(c *cursor, timeouts uint32, flags uint16) {
	r.Match = decodeMatch(c)
	r.Instructions = decodeInstructions(c)
	r.Instructions.Other = r.Instructions.Other || timeouts != 0
	r.Instructions.ReportRemoval = flags&flagSendRemoved != 0
}

const flagSendRemoved = 1

func (r *Rule) flags() uint16 { return flag[uint16](r.Instructions.ReportRemoval, flagSendRemoved) }

// FlowRemoved says that a rule with ReportRemoval has been deleted.
type FlowRemoved struct {
	Table    uint8
	Priority uint16
	Cookie   uint64
}

func (m FlowRemoved) encode(b []byte) ([]byte, uint8) {
	const deleted = 2
	b = pad(append(put16(put64(b, m.Cookie), m.Priority), deleted, m.Table), 28) // duration, timeouts, counters
	return Match{}.append(b), typeFlowRemoved
}

func decodeFlowRemoved(c *cursor) (m FlowRemoved) {
	m.Cookie, m.Priority = c.u64(), c.u16()
	c.skip(1) // reason
	m.Table = c.u8()
	c.skip(28)
	decodeMatch(c)
	return m
}

// FlowStatsRequest asks for the rules whose cookie equals Cookie in the bits of CookieMask.
type FlowStatsRequest struct {
	Table              uint8 // or AllTables
	Cookie, CookieMask uint64
}

// FlowStatsReply lists rules.
type FlowStatsReply struct {
	Flows []FlowStats
	More  bool
}

// FlowStats is a rule and what it has matched.
type FlowStats struct {
	Rule           Rule
	Packets, Bytes uint64
}

func (m FlowStatsRequest) encode(b []byte) ([]byte, uint8) {
	b = pad(append(multipart(b, partFlows, false), m.Table), 3)
	b = pad(put32(put32(b, PortAny), groupAny), 4)
	return Match{}.append(put64(put64(b, m.Cookie), m.CookieMask)), typeMultipartRequest
}

func decodeFlowStatsRequest(c *cursor) (m FlowStatsRequest) {
	m.Table = c.u8()
	c.skip(15) // output port and group
	m.Cookie, m.CookieMask = c.u64(), c.u64()
	decodeMatch(c)
	return m
}

func (m FlowStatsReply) encode(b []byte) ([]byte, uint8) {
	return listReply(b, partFlows, m.More, m.Flows, FlowStats.append)
}

func (m FlowStatsReply) halves() (first, second Message, ok bool) {
	half := len(m.Flows) / 2
	return FlowStatsReply{m.Flows[:half], true}, FlowStatsReply{m.Flows[half:], m.More}, half > 0
}

func (s FlowStats) append(b []byte) []byte {
	start := len(b)
	b = pad(append(b, 0, 0, s.Rule.Table), 9) // duration
	b = pad(put16(b, s.Rule.Priority), 4)     // timeouts
	b = pad(put16(b, s.Rule.flags()), 4)
	b = put64(put64(put64(b, s.Rule.Cookie), s.Packets), s.Bytes)
	return setLength(s.Rule.Instructions.append(s.Rule.Match.append(b)), start, start)
}

func decodeFlowStats(c *cursor) (s FlowStats) {
	after := c.enter(int(c.u16()) - 2)
	s.Rule.Table = c.u8()
	c.skip(9) // duration
	s.Rule.Priority = c.u16()
	timeouts := c.u32()
	flags := c.u16()
	c.skip(4)
	s.Rule.Cookie, s.Packets, s.Bytes = c.u64(), c.u64(), c.u64()
	s.Rule.decodeTail(c, timeouts, flags)
	c.leave(after)
	return s
}
