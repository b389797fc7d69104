package openflow

const allQueues = 0xffffffff

// QueueStatsRequest asks for the counters of all queues of all ports.
type QueueStatsRequest struct{}

// QueueStatsReply lists the counters of queues.
type QueueStatsReply struct {
	Queues []QueueStats
	More   bool
}

// QueueStats counts what left by a queue, and what it had no room for. A counter that the switch lacks is all ones.
type QueueStats struct {
	Port, Queue             uint32
	Bytes, Packets, Dropped uint64
}

func (QueueStatsRequest) encode(b []byte) ([]byte, uint8) {
	return put32(put32(multipart(b, partQueueStats, false), PortAny), allQueues), typeMultipartRequest
}

func (m QueueStatsReply) encode(b []byte) ([]byte, uint8) {
	return listReply(b, partQueueStats, m.More, m.Queues, QueueStats.append)
}

func (m QueueStatsReply) halves() (first, second Message, ok bool) {
	half := len(m.Queues) / 2
	return QueueStatsReply{m.Queues[:half], true}, QueueStatsReply{m.Queues[half:], m.More}, half > 0
}

func (s QueueStats) append(b []byte) []byte {
	b = put32(put32(b, s.Port), s.Queue)
	return pad(put64(put64(put64(b, s.Bytes), s.Packets), s.Dropped), 8) // duration
}

func decodeQueueStats(c *cursor) QueueStats {
	s := QueueStats{Port: c.u32(), Queue: c.u32(), Bytes: c.u64(), Packets: c.u64(), Dropped: c.u64()}
	c.skip(8) // duration
	return s
}
