package openflow

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// ErrMalformed is wrapped by every error that the peer's bytes cause.
var ErrMalformed = errors.New("openflow: malformed message")

// readBuffer is small because every connection has one; longer messages are rare.
const readBuffer = 16 << 10

// Reader reads messages from a stream.
type Reader struct {
	in   *bufio.Reader
	body cursor
}

// NewReader returns a Reader that buffers r.
func NewReader(r io.Reader) *Reader {
	return &Reader{in: bufio.NewReaderSize(r, readBuffer)}
}

// Read returns the next message, which owns its bytes. It returns io.EOF only between messages.
func (r *Reader) Read() (xid uint32, m Message, err error) {
	header, err := r.in.Peek(headerLen)
	if err != nil {
		if len(header) > 0 {
			err = midMessage(err)
		}
		return 0, nil, err
	}
	version, kind, length := header[0], header[1], int(binary.BigEndian.Uint16(header[2:]))
	xid = binary.BigEndian.Uint32(header[4:])
	if length < headerLen {
		return xid, nil, fmt.Errorf("%w: length %d is less than a header", ErrMalformed, length)
	}
	if version != version13 && kind != typeHello && kind != typeError {
		return xid, nil, fmt.Errorf("%w: version %#02x is not OpenFlow 1.3", ErrMalformed, version)
	}
	raw, err := r.next(length)
	if err != nil {
		return xid, nil, midMessage(err)
	}
	r.body = cursor{rest: raw[headerLen:]}
	m = decode(&r.body, version, kind)
	if r.body.bad {
		return xid, nil, fmt.Errorf("%w: the parts of a %T do not fit its %d bytes", ErrMalformed, m, length)
	}
	return xid, m, nil
}

// next consumes n bytes, which stay valid until the next call.
func (r *Reader) next(n int) ([]byte, error) {
	if n > r.in.Size() {
		raw := make([]byte, n)
		_, err := io.ReadFull(r.in, raw)
		return raw, err
	}
	raw, err := r.in.Peek(n)
	if err == nil {
		_, err = r.in.Discard(n)
	}
	return raw, err
}

func midMessage(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func decode(c *cursor, version, kind uint8) Message {
	switch kind {
	case typeHello:
		return decodeHello(c, version)
	case typeError:
		return Error{Type: c.u16(), Code: c.u16(), Data: c.payload()}
	case typeEchoRequest:
		return EchoRequest{Data: c.payload()}
	case typeEchoReply:
		return EchoReply{Data: c.payload()}
	case typeFeaturesRequest:
		return FeaturesRequest{}
	case typeFeaturesReply:
		return decodeFeatures(c)
	case typeConfigRequest:
		return ConfigRequest{}
	case typeConfigReply:
		return ConfigReply(decodeConfig(c))
	case typeSetConfig:
		return decodeConfig(c)
	case typePacketIn:
		return decodePacketIn(c)
	case typeFlowRemoved:
		return decodeFlowRemoved(c)
	case typePortStatus:
		return decodePortStatus(c)
	case typePacketOut:
		return decodePacketOut(c)
	case typeFlowMod:
		return decodeFlowMod(c)
	case typeGroupMod:
		return decodeGroupMod(c)
	case typeMeterMod:
		return decodeMeterMod(c)
	case typeMultipartRequest:
		return decodeRequest(c)
	case typeMultipartReply:
		return decodeReply(c)
	case typeBarrierRequest:
		return BarrierRequest{}
	case typeBarrierReply:
		return BarrierReply{}
	case typeRoleRequest:
		return decodeRole(c)
	case typeRoleReply:
		return RoleReply(decodeRole(c))
	}
	return Unknown{Type: kind}
}
