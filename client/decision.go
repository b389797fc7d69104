package client

import "github.com/sluice-sdn/sluice/network"

// Decision answers requests that were decided together. Each is in exactly one
// of Admitted, Blocked and Failed.
type Decision struct {
	DryRun    bool        `json:"dry_run"`
	Admitted  []Flow      `json:"admitted"`
	Blocked   []Blocked   `json:"blocked"`
	Failed    []Failed    `json:"failed" doc:"Requests that had room but were rolled back"`
	Moved     []Move      `json:"moved" doc:"Running flows that took another path to make room"`
	Preempted []Preempted `json:"preempted" doc:"Running flows that now wait"`
}

// Blocked says why a request did not get in.
type Blocked struct {
	ID     string     `json:"id"`
	Reason string     `json:"reason"`
	Links  []FullLink `json:"links" doc:"Full links, one of which every path would have to cross"`
}

// FullLink is a link that had no room for a request.
type FullLink struct {
	ID             string            `json:"id"`
	From           string            `json:"from"`
	To             string            `json:"to"`
	Capacity       network.Bandwidth `json:"capacity" doc:"What the request's class owns of the link"`
	Reserved       network.Bandwidth `json:"reserved"`
	BackupReserved network.Bandwidth `json:"backup_reserved" doc:"The part of reserved that is kept for backups, which no priority holds"`
	Priorities     []Holding         `json:"priorities" doc:"Who holds the link, lowest priority first; at most 16 entries"`
}

// Holding is what the flows of one priority have reserved on a link.
type Holding struct {
	Priority  int64             `json:"priority"`
	Flows     int               `json:"flows"`
	Bandwidth network.Bandwidth `json:"bandwidth"`
}

// Failed says which switch or store refused a request's rules or record.
type Failed struct {
	ID     string `json:"id"`
	Reason string `json:"reason"`
}

// Move is a running flow's change of path.
type Move struct {
	ID   string   `json:"id"`
	From []string `json:"from"`
	To   []string `json:"to"`
}

// Preempted is a running flow that lost its path.
type Preempted struct {
	ID       string `json:"id"`
	Priority int64  `json:"priority"`
	Reason   string `json:"reason"`
}

// Spread is the outcome of spreading the admitted flows for least delay. A
// delay is the sum over links of f/(C − f), the mean number of packets queued.
type Spread struct {
	DryRun  bool    `json:"dry_run"`
	Applied bool    `json:"applied"`
	Reason  string  `json:"reason,omitempty" doc:"Why nothing moved"`
	Before  float64 `json:"before"`
	After   float64 `json:"after"`
	Bound   float64 `json:"bound"`
	Moved   []Move  `json:"moved"`
}
