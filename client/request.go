package client

import (
	"encoding/json"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// Request asks for a one-way flow.
type Request struct {
	// ID is made up by the controller if empty.
	ID string `json:"id,omitempty"`
	// Src and Dst are the addresses of two hosts, such as "10.0.0.1".
	Src       string            `json:"src"`
	Dst       string            `json:"dst"`
	Match     Match             `json:"match,omitzero"`
	Bandwidth network.Bandwidth `json:"bandwidth"`
	Priority  int64             `json:"priority"`
	Class     string            `json:"class,omitempty"`
	Protect   bool              `json:"protect,omitempty"`
	// Duration, if positive, releases the flow that long after its admission.
	Duration time.Duration `json:"duration,omitempty"`
}

// MarshalJSON writes the request as the API takes it.
func (r Request) MarshalJSON() ([]byte, error) {
	type plain Request
	return json.Marshal(struct {
		plain
		Bandwidth string  `json:"bandwidth"`
		Duration  float64 `json:"duration,omitempty"`
	}{plain(r), withUnit(r.Bandwidth), r.Duration.Seconds()})
}

// withUnit writes a rate so that even a small one is taken at its word.
func withUnit(rate network.Bandwidth) string { return rate.String() + "bps" }
