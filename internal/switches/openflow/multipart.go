package openflow

const (
	partDesc          = 0
	partFlows         = 1
	partPortStats     = 4
	partQueueStats    = 5
	partGroupDesc     = 7
	partMeterStats    = 9
	partMeterConfig   = 10
	partMeterFeatures = 11
	partPortDesc      = 13

	partMore = 1
)

// Continues reports whether m is a multipart reply that further parts follow, with the same xid.
func Continues(m Message) bool {
	switch m := m.(type) {
	case DescReply:
		return m.More
	case FlowStatsReply:
		return m.More
	case PortStatsReply:
		return m.More
	case QueueStatsReply:
		return m.More
	case GroupDescReply:
		return m.More
	case MeterStatsReply:
		return m.More
	case MeterConfigReply:
		return m.More
	case MeterFeaturesReply:
		return m.More
	case PortDescReply:
		return m.More
	}
	return false
}

func multipart(b []byte, part uint16, more bool) []byte {
	return pad(put16(put16(b, part), flag[uint16](more, partMore)), 4)
}

func listReply[T any](b []byte, part uint16, more bool, items []T, add func(T, []byte) []byte) ([]byte, uint8) {
	start := len(b)
	b = multipart(b, part, more)
	for _, item := range items {
		if len(b)-start > maxLen {
			break // Append is going to split the list
		}
		b = add(item, b)
	}
	return b, typeMultipartReply
}

func decodeRequest(c *cursor) Message {
	part := c.u16()
	c.skip(6)
	switch part {
	case partDesc:
		return DescRequest{}
	case partFlows:
		return decodeFlowStatsRequest(c)
	case partPortStats:
		return PortStatsRequest{}
	case partQueueStats:
		return QueueStatsRequest{}
	case partGroupDesc:
		return GroupDescRequest{}
	case partMeterStats:
		return MeterStatsRequest{}
	case partMeterConfig:
		return MeterConfigRequest{}
	case partMeterFeatures:
		return MeterFeaturesRequest{}
	case partPortDesc:
		return PortDescRequest{}
	}
	return Unknown{Type: typeMultipartRequest}
}

func decodeReply(c *cursor) Message {
	part, more := c.u16(), c.u16()&partMore != 0
	c.skip(4)
	switch part {
	case partDesc:
		return decodeDesc(c, more)
	case partFlows:
		return FlowStatsReply{list(c, decodeFlowStats), more}
	case partPortStats:
		return PortStatsReply{list(c, decodePortStats), more}
	case partQueueStats:
		return QueueStatsReply{list(c, decodeQueueStats), more}
	case partGroupDesc:
		return GroupDescReply{list(c, decodeGroupDesc), more}
	case partMeterStats:
		return MeterStatsReply{list(c, decodeMeterStats), more}
	case partMeterConfig:
		return MeterConfigReply{list(c, decodeMeterConfig), more}
	case partMeterFeatures:
		return decodeMeterFeatures(c, more)
	case partPortDesc:
		return PortDescReply{list(c, decodePort), more}
	}
	return Unknown{Type: typeMultipartReply}
}
