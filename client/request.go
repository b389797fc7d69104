package client

import (
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// Request asks for a flow, which goes one way unless it has a ReverseBandwidth. Src, Dst and Bandwidth are required.
type Request struct {
	ID        string            `json:"id,omitempty" maxLength:"128" example:"video" doc:"A name for the flow, of at most 128 bytes; made up if left out"`
	Src       string            `json:"src" format:"ip-or-prefix" example:"10.0.0.1" doc:"The sender's IPv4 or IPv6 address, or a prefix behind one switch"`
	Dst       string            `json:"dst" format:"ip-or-prefix" example:"10.0.0.2" doc:"The receiver's IPv4 or IPv6 address, or a prefix behind one switch"`
	Match     Match             `json:"match,omitzero"`
	Bandwidth network.Bandwidth `json:"bandwidth" doc:"The rate to reserve, such as 8M"`
	// Priority is always sent, so 0 here is the lowest. JSON that leaves it out means 1.
	Priority int64         `json:"priority" required:"false" minimum:"0" maximum:"1000000000" default:"1" doc:"Larger is more important"`
	Class    string        `json:"class,omitempty" doc:"A traffic class of the config"`
	Protect  bool          `json:"protect,omitempty" doc:"Also reserve a disjoint backup path"`
	Duration time.Duration `json:"duration,omitempty" doc:"Release the flow this long after its admission, such as 30s" hint:"leave it out for a flow that stays"`

	ReverseBandwidth network.Bandwidth `json:"reverse_bandwidth,omitzero" doc:"Also reserve this rate on the way back; both or neither"`
	MaxDelay         Seconds           `json:"max_delay,omitzero" doc:"The longest time that the path's links may take, such as 15ms"`
	Via              Names             `json:"via,omitzero" doc:"The names of switches to pass, in this order"`
	Avoid            Names             `json:"avoid,omitzero" doc:"The names of switches, or ids of links, to keep off"`
	Set              string            `json:"set,omitempty" maxLength:"128" doc:"The name of a set of flows, which 'sluice flows apply' keeps equal to a file"`
}

// plainRequest has the fields of a Request without its methods.
type plainRequest Request

// MarshalJSON writes the request as the API takes it.
func (r Request) MarshalJSON() ([]byte, error) { return marshalWithUnits(plainRequest(r)) }

// UnmarshalJSON reads a request, such as one of a batch file. As in the API, a rate
// or a duration is a number or a string with a unit, and an unknown field is refused.
func (r *Request) UnmarshalJSON(data []byte) error {
	*r = Request{Priority: 1}
	return unmarshalWithUnits(data, (*plainRequest)(r))
}
