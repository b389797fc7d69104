// Package validate checks what users send, wherever it arrives: in the API, on
// the command line, in the config, or from a program that embeds a controller.
package validate

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// Bounds and defaults of a Request.
const (
	MaxNameBytes    = 128
	MaxDSCP         = 63
	DefaultPriority = 1
)

// Errorf returns a FieldError with a formatted message.
func Errorf(field, format string, args ...any) *client.FieldError {
	return &client.FieldError{Field: field, Message: fmt.Sprintf(format, args...)}
}

// ParseRate is network.ParseBandwidth for a live network. It refuses a bare
// number from 1 to 999, by which Mininet users mean Mbit/s.
func ParseRate(text string) (network.Bandwidth, error) {
	text = strings.TrimSpace(text)
	if bare := strings.TrimRight(text, "0123456789.") != text; bare {
		if meant, err := network.ParseBandwidth(text + "M"); err == nil && meant > 0 && meant < 1000*network.Mbps {
			return 0, fmt.Errorf("a bare number counts bit/s, and %s is too few; for Mbit/s, write %sM", text, text)
		}
	}
	return network.ParseBandwidth(text)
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
	src, srcErr := Address(r.Src)
	dst, dstErr := Address(r.Dst)
	switch {
	case srcErr != nil:
		return Errorf("src", "%v", srcErr)
	case dstErr != nil:
		return Errorf("dst", "%v", dstErr)
	case src == dst:
		return Errorf("dst", "is the same as src")
	case r.Bandwidth <= 0:
		return Errorf("bandwidth", "must be above 0")
	case r.Priority < 0 || r.Priority > pfar.MaxPriority:
		return Errorf("priority", "must be from 0 to %d, not %d", pfar.MaxPriority, r.Priority)
	case r.Duration < 0:
		return Errorf("duration", "must not be negative")
	}
	return nil
}

// Address reads the address of a flow's sender or receiver.
func Address(text string) (netip.Addr, error) {
	addr, err := netip.ParseAddr(text)
	switch {
	case text == "":
		return addr, errors.New("is required")
	case err != nil || !addr.Is4():
		return addr, fmt.Errorf("%.128q is not an IPv4 address like 10.0.0.1", text)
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
	case m.DSCP != nil && *m.DSCP > MaxDSCP:
		return Errorf("dscp", "must be from 0 to %d, not %d", MaxDSCP, *m.DSCP)
	}
	return nil
}

// Capacity returns the first field that could not name a link, or nil.
func Capacity(c client.Capacity) *client.FieldError {
	for _, name := range c.Between {
		if err := Name(name); err != nil {
			return Errorf("between", "a switch's name %v", err)
		}
	}
	if c.Between[0] == c.Between[1] {
		return Errorf("between", "names %q twice", c.Between[0])
	}
	return nil
}

// CapacityKey is equal for two settings that name the same links in the same words.
func CapacityKey(c client.Capacity) client.Capacity {
	if c.Port == 0 && c.Between[0] > c.Between[1] {
		c.Between[0], c.Between[1] = c.Between[1], c.Between[0]
	}
	c.Capacity, c.Unmatched = 0, ""
	return c
}
