package client

import (
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// Amendment changes a flow in place. What is nil stays as it is, and a zero takes an optional field away.
type Amendment struct {
	Bandwidth        *network.Bandwidth `json:"bandwidth,omitzero" doc:"The rate to reserve, such as 8M"`
	ReverseBandwidth *network.Bandwidth `json:"reverse_bandwidth,omitzero" doc:"The rate to reserve on the way back; 0 for none"`
	Priority         *int64             `json:"priority,omitzero" minimum:"0" maximum:"1000000000" doc:"Larger is more important"`
	Duration         *time.Duration     `json:"duration,omitzero" clears:"true" doc:"Release the flow this long from now, such as 30s; 0 for never"`
	Protect          *bool              `json:"protect,omitzero" doc:"Whether to reserve a disjoint backup path"`
	MaxDelay         *Seconds           `json:"max_delay,omitzero" clears:"true" doc:"The longest time that the path's links may take, such as 15ms; 0 for no bound"`
	Via              *Names             `json:"via,omitzero" doc:"The names of switches to pass, in this order; empty for none"`
	Avoid            *Names             `json:"avoid,omitzero" doc:"The names of switches, or ids of links, to keep off; empty for none"`
	Set              *string            `json:"set,omitzero" maxLength:"128" doc:"The name of the set that the flow belongs to; empty for none"`
}

// plainAmendment has the fields of an Amendment without its methods.
type plainAmendment Amendment

// MarshalJSON writes the amendment as the API takes it.
func (a Amendment) MarshalJSON() ([]byte, error) { return marshalWithUnits(plainAmendment(a)) }

// ApplyTo returns a request as the amendment leaves it.
func (a Amendment) ApplyTo(r Request) Request {
	replace(&r.Bandwidth, a.Bandwidth)
	replace(&r.ReverseBandwidth, a.ReverseBandwidth)
	replace(&r.Priority, a.Priority)
	replace(&r.Duration, a.Duration)
	replace(&r.Protect, a.Protect)
	replace(&r.MaxDelay, a.MaxDelay)
	replace(&r.Via, a.Via)
	replace(&r.Avoid, a.Avoid)
	replace(&r.Set, a.Set)
	return r
}

func replace[T any](field, with *T) {
	if with != nil {
		*field = *with
	}
}

// Amended is a flow after an Amendment, and what that did to others.
type Amended struct {
	Flow
	DryRun    bool        `json:"dry_run"`
	Moved     []Move      `json:"moved" doc:"Running flows that took another path to make room"`
	Preempted []Preempted `json:"preempted" doc:"Running flows that now wait"`
}
