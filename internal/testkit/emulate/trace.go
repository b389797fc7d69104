package emulate

import (
	"fmt"
	"strings"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// Outcome is what became of a packet.
type Outcome int

// If rules copy a packet, the outcome is the latest in this list that any copy had.
const (
	Dropped Outcome = iota
	ToController
	Delivered
	Looped
)

func (o Outcome) String() string {
	return [...]string{"dropped", "sent to the controller", "delivered", "looped"}[o]
}

// Trace is a packet's way through the network.
type Trace struct {
	Outcome Outcome
	Reason  string // why it was dropped

	Host       *Host        // whose port it came out of, whatever its addresses
	EthDst     openflow.MAC // as it came out
	Deliveries int          // copies that came out at hosts
	PacketIns  int          // copies sent to the controller

	Links  []Link
	Meters []MeterPassed
	Queues []QueuePassed // other than the ports' default ones
	Rules  []RuleMatched

	// Ambiguous is set if rules of equal priority and unequal instructions matched,
	// in which case OpenFlow lets a switch pick either.
	Ambiguous bool
}

// Link is a cable in one direction.
type Link struct{ From, To End }

// MeterPassed is a meter on a packet's way.
type MeterPassed struct {
	Switch *Switch
	Meter  openflow.Meter
}

// QueuePassed is a queue that a rule chose for a packet.
type QueuePassed struct {
	At    End
	Queue uint32
}

// RuleMatched is a rule on a packet's way.
type RuleMatched struct {
	At   End // where the packet entered the switch
	Rule openflow.Rule
}

// String gives the outcome and the rules that led to it, for a test's failure message.
func (t Trace) String() string {
	var b strings.Builder
	b.WriteString(t.Outcome.String())
	switch t.Outcome {
	case Dropped:
		fmt.Fprintf(&b, ": %s", t.Reason)
	case Delivered:
		fmt.Fprintf(&b, " to %s as %s", t.Host, t.EthDst)
	}
	for _, matched := range t.Rules {
		fmt.Fprintf(&b, "\n  %s %s", matched.At, matched.Rule)
	}
	return b.String()
}
