package client

import (
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// Request asks for a one-way flow. Src, Dst and Bandwidth are required.
type Request struct {
	ID        string            `json:"id,omitempty" maxLength:"128" example:"video" doc:"A name for the flow, of at most 128 bytes; made up if left out"`
	Src       string            `json:"src" format:"ip" example:"10.0.0.1" doc:"The sender's IPv4 or IPv6 address"`
	Dst       string            `json:"dst" format:"ip" example:"10.0.0.2" doc:"The receiver's IPv4 or IPv6 address"`
	Match     Match             `json:"match,omitzero"`
	Bandwidth network.Bandwidth `json:"bandwidth" doc:"The rate to reserve, such as 8M"`
	// Priority is always sent, so 0 here is the lowest. JSON that leaves it out means 1.
	Priority int64         `json:"priority" required:"false" minimum:"0" maximum:"1000000000" default:"1" doc:"Larger is more important"`
	Class    string        `json:"class,omitempty" doc:"A traffic class of the config"`
	Protect  bool          `json:"protect,omitempty" doc:"Also reserve a disjoint backup path"`
	Duration time.Duration `json:"duration,omitempty" doc:"Release the flow this long after its admission, such as 30s" hint:"leave it out for a flow that stays"`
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
