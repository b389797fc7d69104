package api

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/validate"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

const maxDuration = 10 * 365 * 24 * time.Hour

var errBatchTooLarge = errors.New("batch too large")

// decodeRequests reads one request, or a batch of at most limit.
func decodeRequests(body []byte, limit int) (requests []client.Request, batch bool, err error) {
	single, singleField := newRequest(), ""
	err = decode(body, func(d decoder) error {
		if d.PeekKind() == '[' {
			return invalid(`must be a JSON object; send a batch as {"flows": [...]}`)
		}
		return d.object(func(name string) error {
			if name != "flows" {
				singleField = name
				return single.decodeField(d, name)
			}
			batch = true
			return d.list(func(i int) error {
				if i == limit {
					return errBatchTooLarge
				}
				r := newRequest()
				if err := d.object(func(name string) error { return r.decodeField(d, name) }); err != nil {
					return err
				}
				requests = append(requests, r.Request)
				return r.check()
			})
		})
	})
	switch {
	case err != nil:
		return nil, false, err
	case batch && singleField != "":
		return nil, false, validate.Errorf(singleField, "belongs inside each of the flows")
	case batch:
		return requests, true, nil
	}
	return []client.Request{single.Request}, false, single.check()
}

// request is a client.Request that is being read.
type request struct {
	client.Request
	hasBandwidth bool
}

func newRequest() request {
	return request{Request: client.Request{Priority: validate.DefaultPriority}}
}

func (r *request) decodeField(d decoder, name string) (err error) {
	switch name {
	case "id":
		r.ID, err = d.text()
	case "src":
		r.Src, err = d.address()
	case "dst":
		r.Dst, err = d.address()
	case "match":
		r.Match, err = d.match()
	case "bandwidth":
		r.Bandwidth, err = d.bandwidth()
		r.hasBandwidth = err == nil
	case "priority":
		var priority int64
		if priority, err = integer[int64](d, 0, pfar.MaxPriority); err == nil {
			r.Priority = priority
		}
	case "class":
		r.Class, err = d.text()
	case "protect":
		r.Protect, err = d.boolean()
	case "duration":
		r.Duration, err = d.duration()
	default:
		err = unknownField("id, src, dst, match, bandwidth, priority, class, protect and duration")
	}
	return err
}

func (r *request) check() error {
	switch {
	case r.Src == "":
		return validate.Errorf("src", "is required")
	case r.Dst == "":
		return validate.Errorf("dst", "is required")
	case !r.hasBandwidth:
		return validate.Errorf("bandwidth", "is required")
	}
	if err := validate.Request(r.Request); err != nil {
		return err
	}
	return nil
}

func (d decoder) address() (string, error) {
	s, err := d.text()
	if err != nil {
		return "", err
	}
	if _, err := validate.Address(s); err != nil {
		return "", invalid("%v", err)
	}
	return s, nil
}

func (d decoder) match() (m client.Match, err error) {
	err = d.object(func(name string) (err error) {
		switch name {
		case "protocol":
			var protocol string
			protocol, err = d.scalar(`"`, "tcp, udp, sctp or icmp")
			m.Protocol = client.Protocol(strings.ToLower(protocol))
		case "src_port":
			m.SrcPort, err = integer[uint16](d, 1, math.MaxUint16)
		case "dst_port":
			m.DstPort, err = integer[uint16](d, 1, math.MaxUint16)
		case "dscp":
			var dscp uint8
			if dscp, err = integer[uint8](d, 0, validate.MaxDSCP); err == nil {
				m.DSCP = &dscp
			}
		default:
			err = unknownField("protocol, src_port, dst_port and dscp")
		}
		return err
	})
	return m, err
}

func (d decoder) duration() (time.Duration, error) {
	const expected = `a number of seconds, or a string like "30s"`
	s, err := d.scalar(`"0`, expected)
	if err != nil {
		return 0, err
	}
	seconds, err := strconv.ParseFloat(s, 64)
	if err != nil {
		duration, err := time.ParseDuration(s)
		if err != nil {
			return 0, invalid("must be %s, not %q", expected, s)
		}
		seconds = duration.Seconds()
	}
	if inRange := seconds >= 0.001 && seconds <= maxDuration.Seconds(); !inRange {
		return 0, invalid("must be from 1 ms to 10 years, not %s; leave it out for a flow that stays", s)
	}
	return time.Duration(math.Round(seconds * float64(time.Second))), nil
}
