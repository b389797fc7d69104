package validate

import (
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/client"
)

// Ports is a range of ports. The zero value is any port.
type Ports struct{ First, Last uint16 }

// PortRange reads a range such as 5000-5010, or one port.
func PortRange(text client.PortRange) (Ports, error) {
	firstText, lastText, isRange := strings.Cut(string(text), "-")
	if !isRange {
		lastText = firstText
	}
	first, firstErr := strconv.ParseUint(strings.TrimSpace(firstText), 10, 16)
	last, lastErr := strconv.ParseUint(strings.TrimSpace(lastText), 10, 16)
	switch {
	case firstErr != nil || lastErr != nil || first == 0:
		return Ports{}, fmt.Errorf("%.40q is not a range like 5000-5010, of ports from 1 to 65535", text)
	case first > last:
		return Ports{}, fmt.Errorf("runs backwards; write %d-%d", last, first)
	}
	return Ports{uint16(first), uint16(last)}, nil
}

// PortsOf returns the ports of a valid match.
func PortsOf(m client.Match) (src, dst Ports) {
	return portsOf(m.SrcPort, m.SrcPorts), portsOf(m.DstPort, m.DstPorts)
}

func portsOf(single uint16, text client.PortRange) Ports {
	if text == "" {
		return Ports{single, single}
	}
	ports, _ := PortRange(text)
	return ports
}

// Any reports whether every port is among them.
func (p Ports) Any() bool { return p.First == 0 }

// Has reports whether a port is among them.
func (p Ports) Has(port uint16) bool { return p.Any() || p.First <= port && port <= p.Last }

// Overlaps reports whether some port is among both.
func (p Ports) Overlaps(other Ports) bool { return p.Any() || p.Has(other.First) || other.Has(p.First) }

// narrowness is 0 for any port and 16 for one, and falls by 1 where a range's size doubles.
func (p Ports) narrowness() uint16 {
	if p.Any() {
		return 0
	}
	return uint16(max(1, bits.Len16(math.MaxUint16)-bits.Len16(p.Last-p.First)))
}

// The weights in a match's rank. One destination port outweighs one source port, which outweighs DSCP and protocol.
const (
	dstPortWeight = 5
	srcPortWeight = 4
	// Ranks is one more than the highest rank.
	Ranks = 16*(dstPortWeight+srcPortWeight) + 4
)

// Rank says how narrow a match is. Of two that pick the same packet, the higher gets it.
func Rank(src, dst Ports, hasDSCP, hasProtocol bool) uint16 {
	rank := dstPortWeight*dst.narrowness() + srcPortWeight*src.narrowness()
	if hasDSCP {
		rank += 2
	}
	if hasProtocol {
		rank++
	}
	return rank
}

// Tie reports whether two valid matches pick some of the same packets, and have the same Rank.
func Tie(a, b client.Match) bool {
	aSrc, aDst := PortsOf(a)
	bSrc, bDst := PortsOf(b)
	sameProtocol := a.Protocol == "" || b.Protocol == "" || a.Protocol == b.Protocol
	sameDSCP := a.DSCP == nil || b.DSCP == nil || *a.DSCP == *b.DSCP
	return sameProtocol && sameDSCP && a.VLAN == b.VLAN && aSrc.Overlaps(bSrc) && aDst.Overlaps(bDst) &&
		Rank(aSrc, aDst, a.DSCP != nil, a.Protocol != "") == Rank(bSrc, bDst, b.DSCP != nil, b.Protocol != "")
}

// portRange checks the range that goes with the field of a single port.
func portRange(singleField string, single uint16, text client.PortRange, hasPorts bool) *client.FieldError {
	if text == "" {
		return nil
	}
	field := singleField + "s"
	_, err := PortRange(text)
	switch {
	case err != nil:
		return Errorf(field, "%v", err)
	case single != 0:
		return Errorf(field, "cannot go with %s", singleField)
	case !hasPorts:
		return Errorf(field, "needs the protocol tcp, udp or sctp")
	}
	return nil
}
