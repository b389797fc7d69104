package client

import "time"

// Status sums up a leading controller.
type Status struct {
	Since        time.Time `json:"since" doc:"When this process began to lead"`
	Recovering   bool      `json:"recovering" doc:"Whether stored switches are still awaited after a restart"`
	Router       string    `json:"router"`
	Goal         string    `json:"goal" doc:"What the learners are steered to: ue (not at all), sys or nb"`
	SteeredPairs int       `json:"steered_pairs" doc:"Pairs whose rewards are changed at present"`
	Solver       string    `json:"solver"`
	Classes      []string  `json:"classes"`
	OpenFlow     []string  `json:"openflow" doc:"The addresses at which switches attach"`

	Switches     int `json:"switches" doc:"Connected switches"`
	LinksUp      int `json:"links_up"`
	LinksDown    int `json:"links_down"`
	Hosts        int `json:"hosts"`
	ActiveFlows  int `json:"active_flows"`
	WaitingFlows int `json:"waiting_flows"`
	// UnprotectedFlows are active and should have a backup, but there is no room for one.
	UnprotectedFlows int `json:"unprotected_flows"`
	// DegradedFlows are active and sending, but do not get what is reserved for them.
	DegradedFlows int `json:"degraded_flows"`

	Priorities []PriorityClass `json:"priorities"`
	Warnings   []string        `json:"warnings"`
}

// PriorityClass counts the requests and flows whose priorities have the same number of digits.
type PriorityClass struct {
	Class     string `json:"class"`
	Admitted  uint64 `json:"admitted"`
	Blocked   uint64 `json:"blocked"`
	Preempted uint64 `json:"preempted"`
	Active    int    `json:"active"`
	Waiting   int    `json:"waiting"`
}
