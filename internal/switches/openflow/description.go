package openflow

const (
	descLen   = 256
	serialLen = 32
)

// DescRequest asks a switch to describe itself.
type DescRequest struct{}

// DescReply describes a switch in free text. Mininet puts its name in Datapath.
type DescReply struct {
	Manufacturer, Hardware, Software, Serial, Datapath string

	More bool
}

func (DescRequest) encode(b []byte) ([]byte, uint8) {
	return multipart(b, partDesc, false), typeMultipartRequest
}

func (m DescReply) encode(b []byte) ([]byte, uint8) {
	b = putText(multipart(b, partDesc, m.More), m.Manufacturer, descLen)
	b = putText(putText(b, m.Hardware, descLen), m.Software, descLen)
	return putText(putText(b, m.Serial, serialLen), m.Datapath, descLen), typeMultipartReply
}

func decodeDesc(c *cursor, more bool) DescReply {
	return DescReply{
		Manufacturer: c.text(descLen),
		Hardware:     c.text(descLen),
		Software:     c.text(descLen),
		Serial:       c.text(serialLen),
		Datapath:     c.text(descLen),
		More:         more,
	}
}

// PortDescRequest asks for all ports.
type PortDescRequest struct{}

// PortDescReply lists ports.
type PortDescReply struct {
	Ports []Port
	More  bool
}

func (PortDescRequest) encode(b []byte) ([]byte, uint8) {
	return multipart(b, partPortDesc, false), typeMultipartRequest
}

func (m PortDescReply) encode(b []byte) ([]byte, uint8) {
	return listReply(b, partPortDesc, m.More, m.Ports, Port.append)
}

func (m PortDescReply) halves() (first, second Message, ok bool) {
	half := len(m.Ports) / 2
	return PortDescReply{m.Ports[:half], true}, PortDescReply{m.Ports[half:], m.More}, half > 0
}
