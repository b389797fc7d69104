package openflow

// AllMeters stands for every meter in a delete.
const AllMeters uint32 = 0xffffffff

const (
	meterKbps    = 1
	meterPackets = 2
	meterBurst   = 4
	meterStats   = 8

	bandDrop   = 1
	bandRemark = 2
	bandLen    = 16
)

// Meter drops what exceeds a rate. Open vSwitch refuses a zero Rate, and
// reports a zero Burst as equal to the Rate.
type Meter struct {
	ID          uint32
	Rate, Burst uint32 // kbit/s and kbit, counting whole frames
	Packets     bool   // Rate and Burst count packets instead
	Other       bool   // other flags or bands; written as a band that remarks DSCP
}

// String writes the meter as an argument for ovs-ofctl add-meter.
func (m Meter) String() string {
	var f fields
	f.add(true, "meter=%d", m.ID)
	f.add(m.Packets, "pktps")
	f.add(!m.Packets, "kbps")
	f.add(true, "burst,stats,bands=type=drop,rate=%d,burst_size=%d", m.Rate, m.Burst)
	f.add(m.Other, "other")
	return f.String()
}

// MeterCommand is what a MeterMod does.
type MeterCommand uint16

// The commands of a MeterMod.
const (
	MeterAdd    MeterCommand = iota
	MeterModify              // may restart its counters
	MeterDelete              // also deletes the rules that use the meter
)

// MeterMod changes the meter table. A delete carries only the ID.
type MeterMod struct {
	Command MeterCommand
	Meter   Meter
}

func (m MeterMod) encode(b []byte) ([]byte, uint8) {
	b = put16(b, uint16(m.Command))
	if m.Command == MeterDelete {
		return put32(pad(b, 2), m.Meter.ID), typeMeterMod
	}
	return m.Meter.append(b), typeMeterMod
}

func decodeMeterMod(c *cursor) MeterMod {
	m := MeterMod{Command: MeterCommand(c.u16()), Meter: decodeMeter(c)}
	if m.Command == MeterDelete {
		m.Meter = Meter{ID: m.Meter.ID}
	}
	return m
}

func (m Meter) flags() uint16 {
	if m.Packets {
		return meterPackets | meterBurst | meterStats
	}
	return meterKbps | meterBurst | meterStats
}

func (m Meter) append(b []byte) []byte {
	band := uint16(bandDrop)
	if m.Other {
		band = bandRemark
	}
	b = put32(put16(b, m.flags()), m.ID)
	b = put16(put16(b, band), bandLen)
	return pad(put32(put32(b, m.Rate), m.Burst), 4)
}

func decodeMeter(c *cursor) (m Meter) {
	flags := c.u16()
	m.ID, m.Packets = c.u32(), flags&meterPackets != 0
	bands, band := 0, uint16(0)
	for ; c.more(); bands++ {
		var after []byte
		band, after = c.enterTLV()
		m.Rate, m.Burst = c.u32(), c.u32()
		c.leave(after)
	}
	m.Other = flags != m.flags() || bands != 1 || band != bandDrop
	return m
}

// MeterConfigRequest asks for all meters.
type MeterConfigRequest struct{}

// MeterConfigReply lists meters.
type MeterConfigReply struct {
	Meters []Meter
	More   bool
}

func (MeterConfigRequest) encode(b []byte) ([]byte, uint8) {
	return pad(put32(multipart(b, partMeterConfig, false), AllMeters), 4), typeMultipartRequest
}

func (m MeterConfigReply) encode(b []byte) ([]byte, uint8) {
	return listReply(b, partMeterConfig, m.More, m.Meters, func(meter Meter, b []byte) []byte {
		return setLength(meter.append(pad(b, 2)), len(b), len(b))
	})
}

func (m MeterConfigReply) halves() (first, second Message, ok bool) {
	half := len(m.Meters) / 2
	return MeterConfigReply{m.Meters[:half], true}, MeterConfigReply{m.Meters[half:], m.More}, half > 0
}

func decodeMeterConfig(c *cursor) Meter {
	after := c.enter(int(c.u16()) - 2)
	m := decodeMeter(c)
	c.leave(after)
	return m
}

// MeterFeaturesRequest asks what meters can do.
type MeterFeaturesRequest struct{}

// MeterFeaturesReply says how many meters a switch has, and which bands and flags they support.
type MeterFeaturesReply struct {
	MaxMeters                  uint32
	Drop, Kbps, Packets, Burst bool
	More                       bool
}

func (MeterFeaturesRequest) encode(b []byte) ([]byte, uint8) {
	return multipart(b, partMeterFeatures, false), typeMultipartRequest
}

func (m MeterFeaturesReply) encode(b []byte) ([]byte, uint8) {
	b = put32(multipart(b, partMeterFeatures, m.More), m.MaxMeters)
	b = put32(b, flag[uint32](m.Drop, 1<<bandDrop))
	b = put32(b, flag[uint32](m.Kbps, meterKbps)|flag[uint32](m.Packets, meterPackets)|
		flag[uint32](m.Burst, meterBurst)|flag[uint32](m.Drop, meterStats))
	return pad(append(b, flag[uint8](m.Drop, 1)), 3), typeMultipartReply // bands a meter
}

func decodeMeterFeatures(c *cursor, more bool) MeterFeaturesReply {
	meters, bands, flags := c.u32(), c.u32(), c.u32()
	c.skip(4) // bands and colors a meter
	return MeterFeaturesReply{
		MaxMeters: meters,
		Drop:      bands&(1<<bandDrop) != 0,
		Kbps:      flags&meterKbps != 0,
		Packets:   flags&meterPackets != 0,
		Burst:     flags&meterBurst != 0,
		More:      more,
	}
}
