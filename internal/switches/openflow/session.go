package openflow

const helloVersionBitmap = 1

// Hello opens a connection.
type Hello struct {
	Version uint8  // the highest that the sender speaks, as on the wire: 4 is OpenFlow 1.3
	Bitmap  uint32 // bit n is set if it speaks wire version n; zero if it did not say
}

// Hello13 offers OpenFlow 1.3 alone.
func Hello13() Hello { return Hello{Version: version13, Bitmap: 1 << version13} }

// Offers13 reports whether this Hello and Hello13 agree on OpenFlow 1.3.
func (m Hello) Offers13() bool {
	if m.Bitmap != 0 {
		return m.Bitmap&(1<<version13) != 0
	}
	return m.Version >= version13
}

func (m Hello) encode(b []byte) ([]byte, uint8) {
	if m.Bitmap != 0 {
		b = put32(put16(put16(b, helloVersionBitmap), 8), m.Bitmap)
	}
	return b, typeHello
}

// decodeHello ignores what it cannot parse: before 1.3.1 a Hello's body could be anything.
func decodeHello(c *cursor, version uint8) Hello {
	hello := Hello{Version: version}
	for body := *c; body.more(); {
		kind, after := body.enterTLV()
		length := 4 + len(body.rest)
		if kind == helloVersionBitmap {
			hello.Bitmap = body.u32()
		}
		body.leave(after)
		body.skip(padding(length))
	}
	return hello
}

// EchoRequest asks whether the peer is alive.
type EchoRequest struct{ Data []byte }

// EchoReply returns an EchoRequest's data.
type EchoReply struct{ Data []byte }

func (m EchoRequest) encode(b []byte) ([]byte, uint8) { return append(b, m.Data...), typeEchoRequest }
func (m EchoReply) encode(b []byte) ([]byte, uint8)   { return append(b, m.Data...), typeEchoReply }

// FeaturesRequest asks a switch who it is.
type FeaturesRequest struct{}

// FeaturesReply identifies a switch.
type FeaturesReply struct {
	DatapathID  uint64
	Tables      uint8
	AuxiliaryID uint8 // zero on the switch's main connection
}

func (FeaturesRequest) encode(b []byte) ([]byte, uint8) { return b, typeFeaturesRequest }

func (m FeaturesReply) encode(b []byte) ([]byte, uint8) {
	b = pad(put64(b, m.DatapathID), 4) // no buffers
	return pad(append(b, m.Tables, m.AuxiliaryID), 10), typeFeaturesReply
}

func decodeFeatures(c *cursor) (m FeaturesReply) {
	m.DatapathID = c.u64()
	c.skip(4) // buffers
	m.Tables, m.AuxiliaryID = c.u8(), c.u8()
	c.skip(10) // capabilities
	return m
}

// FragmentMode is what a switch does with fragments of IP packets.
type FragmentMode uint16

// The values of a FragmentMode.
const (
	FragmentsNormal FragmentMode = 0 // Open vSwitch matches them as if their ports were 0
	FragmentsDrop   FragmentMode = 1
	// FragmentsMatchPorts lets rules see the ports of a first fragment. It is an extension of Open vSwitch.
	FragmentsMatchPorts FragmentMode = 3
)

// SetConfig sets the handling of fragments, and how much of a packet is sent
// to the controller when no output action says.
type SetConfig struct {
	Fragments   FragmentMode
	MissSendLen uint16
}

// ConfigRequest asks what a switch has made of SetConfig, which it may ignore without an error.
type ConfigRequest struct{}

// ConfigReply is the config in force.
type ConfigReply SetConfig

func (m SetConfig) encode(b []byte) ([]byte, uint8)   { return m.append(b), typeSetConfig }
func (ConfigRequest) encode(b []byte) ([]byte, uint8) { return b, typeConfigRequest }
func (m ConfigReply) encode(b []byte) ([]byte, uint8) { return SetConfig(m).append(b), typeConfigReply }

func (m SetConfig) append(b []byte) []byte {
	return put16(put16(b, uint16(m.Fragments)), m.MissSendLen)
}

func decodeConfig(c *cursor) SetConfig {
	const fragmentFlags = 3
	return SetConfig{Fragments: FragmentMode(c.u16() & fragmentFlags), MissSendLen: c.u16()}
}

// BarrierRequest makes a switch finish all earlier messages before any later one.
type BarrierRequest struct{}

// BarrierReply follows the replies and errors of all messages before its request.
type BarrierReply struct{}

func (BarrierRequest) encode(b []byte) ([]byte, uint8) { return b, typeBarrierRequest }
func (BarrierReply) encode(b []byte) ([]byte, uint8)   { return b, typeBarrierReply }
