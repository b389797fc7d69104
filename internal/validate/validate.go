// Package validate checks what users send, wherever it arrives: in the API, on
// the command line, in the config, or from a program that embeds a controller.
package validate

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"reflect"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/fields"
	"github.com/sluice-sdn/sluice/network"
)

// Bounds and defaults of a Request.
const (
	MaxNameBytes    = 128
	DefaultPriority = 1
)

// Errorf returns a FieldError with a formatted message.
func Errorf(field, format string, args ...any) *client.FieldError {
	return &client.FieldError{Field: field, Message: fmt.Sprintf(format, args...)}
}

// Name checks a name that will appear in URLs, logs and tables.
func Name(name string) error {
	switch {
	case name == "":
		return errors.New("must not be empty")
	case len(name) > MaxNameBytes:
		return fmt.Errorf("has %d bytes; the limit is %d", len(name), MaxNameBytes)
	case !utf8.ValidString(name) || strings.ContainsFunc(name, isUnprintable):
		return fmt.Errorf("%q has a character that is not printable", name)
	}
	return nil
}

// isUnprintable lets the joiners pass, which some scripts and emoji need.
func isUnprintable(r rune) bool { return !unicode.IsGraphic(r) && !unicode.Is(unicode.Join_Control, r) }

// Request returns the first field that no network could accept, or nil.
func Request(r client.Request) *client.FieldError {
	if r.ID != "" {
		if err := Name(r.ID); err != nil {
			return Errorf("id", "%v", err)
		}
	}
	if r.Class != "" {
		if err := Name(r.Class); err != nil {
			return Errorf("class", "%v", err)
		}
	}
	if err := Match(r.Match); err != nil {
		err.Field = "match." + err.Field
		return err
	}
	if r.Set != "" {
		if err := Name(r.Set); err != nil {
			return Errorf("set", "%v", err)
		}
	}
	if err := cmp.Or(ends(r), constraints(r)); err != nil {
		return err
	}
	switch {
	case r.Bandwidth <= 0:
		return Errorf("bandwidth", "must be above 0")
	case r.Bandwidth > network.MaxBandwidth:
		return Errorf("bandwidth", "is above the limit of %s", network.MaxBandwidth)
	case r.ReverseBandwidth < 0 || r.ReverseBandwidth > network.MaxBandwidth:
		return Errorf("reverse_bandwidth", "must be from 0 to %s", network.MaxBandwidth)
	case r.Duration < 0:
		return Errorf("duration", "must not be negative")
	}
	return inBounds(r)
}

// Address reads the address of a flow's sender or receiver.
func Address(text string) (netip.Addr, error) {
	addr, err := netip.ParseAddr(text)
	switch {
	case text == "":
		return addr, errors.New("is required")
	case err != nil || addr.Is4In6():
		return addr, fmt.Errorf("%.128q is not an IPv4 address like 10.0.0.1, or an IPv6 address like 2001:db8::1", text)
	case addr.Is6() && (addr.Zone() != "" || !addr.IsGlobalUnicast()):
		return addr, fmt.Errorf("%.128q is not a unicast IPv6 address that holds beyond one link", text)
	case !addr.IsGlobalUnicast() && !addr.IsLinkLocalUnicast():
		return addr, fmt.Errorf("%s is not a unicast IPv4 address", addr)
	}
	return addr, nil
}

// Match returns the first field that a switch could not match on, or nil.
func Match(m client.Match) *client.FieldError {
	hasPorts := m.Protocol == client.TCP || m.Protocol == client.UDP || m.Protocol == client.SCTP
	switch {
	case m.Protocol != "" && m.Protocol.Number() == 0:
		return Errorf("protocol", "must be tcp, udp, sctp or icmp, not %.40q", m.Protocol)
	case m.SrcPort != 0 && !hasPorts:
		return Errorf("src_port", "needs the protocol tcp, udp or sctp")
	case m.DstPort != 0 && !hasPorts:
		return Errorf("dst_port", "needs the protocol tcp, udp or sctp")
	}
	return cmp.Or(portRange("src_port", m.SrcPort, m.SrcPorts, hasPorts), portRange("dst_port", m.DstPort, m.DstPorts, hasPorts), inBounds(m))
}

// inBounds holds a struct's integers to the bounds in their tags. A zero means that the field is left out.
func inBounds(record any) *client.FieldError {
	for field, value := range fields.In(record) {
		var n int64
		switch number := reflect.Indirect(value); {
		case value.IsZero():
			continue
		case number.CanInt():
			n = number.Int()
		case number.CanUint():
			n = int64(number.Uint())
		default:
			continue
		}
		if n < field.Low || n > field.High {
			return Errorf(field.Name, "must be from %d to %d, not %d", field.Low, field.High, n)
		}
	}
	return nil
}
