package openflow

// MeterStatsRequest asks for the counters of all meters.
type MeterStatsRequest struct{}

// MeterStatsReply lists the counters of meters.
type MeterStatsReply struct {
	Meters []MeterStats
	More   bool
}

// MeterStats counts what entered a meter, and how much of that it dropped.
type MeterStats struct {
	ID                           uint32
	Packets, Bytes               uint64
	DroppedPackets, DroppedBytes uint64
}

func (MeterStatsRequest) encode(b []byte) ([]byte, uint8) {
	return pad(put32(multipart(b, partMeterStats, false), AllMeters), 4), typeMultipartRequest
}

func (m MeterStatsReply) encode(b []byte) ([]byte, uint8) {
	return listReply(b, partMeterStats, m.More, m.Meters, MeterStats.append)
}

func (m MeterStatsReply) halves() (first, second Message, ok bool) {
	half := len(m.Meters) / 2
	return MeterStatsReply{m.Meters[:half], true}, MeterStatsReply{m.Meters[half:], m.More}, half > 0
}

func (s MeterStats) append(b []byte) []byte {
	start := len(b)
	b = pad(put32(b, s.ID), 12)                     // length, rules
	b = pad(put64(put64(b, s.Packets), s.Bytes), 8) // duration
	return setLength(put64(put64(b, s.DroppedPackets), s.DroppedBytes), start+4, start)
}

func decodeMeterStats(c *cursor) (s MeterStats) {
	s.ID = c.u32()
	after := c.enter(int(c.u16()) - 6)
	c.skip(10) // rules
	s.Packets, s.Bytes = c.u64(), c.u64()
	c.skip(8) // duration
	for c.more() {
		s.DroppedPackets += c.u64()
		s.DroppedBytes += c.u64()
	}
	c.leave(after)
	return s
}

// PortStatsRequest asks for the counters of all ports.
type PortStatsRequest struct{}

// PortStatsReply lists the counters of ports.
type PortStatsReply struct {
	Ports []PortStats
	More  bool
}

// PortStats counts a port's traffic. A counter that the switch lacks is all ones.
type PortStats struct {
	Number               uint32
	RxPackets, TxPackets uint64
	RxBytes, TxBytes     uint64
	RxDropped, TxDropped uint64 // packets
}

func (PortStatsRequest) encode(b []byte) ([]byte, uint8) {
	return pad(put32(multipart(b, partPortStats, false), PortAny), 4), typeMultipartRequest
}

func (m PortStatsReply) encode(b []byte) ([]byte, uint8) {
	return listReply(b, partPortStats, m.More, m.Ports, PortStats.append)
}

func (m PortStatsReply) halves() (first, second Message, ok bool) {
	half := len(m.Ports) / 2
	return PortStatsReply{m.Ports[:half], true}, PortStatsReply{m.Ports[half:], m.More}, half > 0
}

func (s PortStats) append(b []byte) []byte {
	b = pad(put32(b, s.Number), 4)
	b = put64(put64(b, s.RxPackets), s.TxPackets)
	b = put64(put64(b, s.RxBytes), s.TxBytes)
	return pad(put64(put64(b, s.RxDropped), s.TxDropped), 56) // errors, duration
}

func decodePortStats(c *cursor) (s PortStats) {
	s.Number = c.u32()
	c.skip(4)
	s.RxPackets, s.TxPackets = c.u64(), c.u64()
	s.RxBytes, s.TxBytes = c.u64(), c.u64()
	s.RxDropped, s.TxDropped = c.u64(), c.u64()
	c.skip(56) // errors, duration
	return s
}
