package switches

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/reconcile"
)

// Attached says that a switch has a connection. It is introduced next.
type Attached struct{ Switch part.DPID }

// Introduced says what a switch that has connected is like. It is audited next.
type Introduced struct {
	Switch part.DPID
	// Names are those that it might go by, the best first.
	Names []string
	Ports []openflow.Port
	pipeline.Abilities
}

// Found lists the rules of a switch that is about to be Ready, before any is changed.
type Found struct {
	Switch part.DPID
	Rules  []openflow.FlowStats
}

// Ready says that a switch's tables are known, and that it takes changes.
type Ready struct{ Switch part.DPID }

// Disconnected says that a switch's connection has ended.
type Disconnected struct {
	Switch   part.DPID
	WasReady bool
}

// PortStatus is a switch's report of a port.
type PortStatus struct {
	Switch part.DPID
	Status openflow.PortStatus
}

// Answer ends a barrier. The Reason is that of an Outcome other than Confirmed.
type Answer struct {
	Ticket  part.Ticket
	Outcome part.Outcome
	Reason  string
}

// Refused says that a switch would not take an entry for which no barrier was waiting, as when drift is repaired.
type Refused struct {
	Owner  reconcile.Owner
	Reason string
}

// EntryRefused counts each refusal of a rule, group or meter.
type EntryRefused struct{ Kind reconcile.Kind }

// Drifted counts the entries that an audit is repairing.
type Drifted struct{ Drift reconcile.Drift }

// ProbesDue asks for a round of probes from a switch.
type ProbesDue struct{ Switch part.DPID }

// Timed says how long a switch took to answer the barrier behind its probes.
type Timed struct {
	Switch    part.DPID
	RoundTrip time.Duration
}

// PollDue asks for a switch's counters to be read.
type PollDue struct{ Switch part.DPID }

// Counters is a switch's reply to a poll. Meters bear the pipeline's numbers, and those of others 0.
type Counters struct {
	Switch part.DPID
	Reply  openflow.Message
}
