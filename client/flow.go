package client

import (
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// FlowState says whether a flow holds a path.
type FlowState string

// A waiting flow was preempted or cut off, and returns when there is room.
const (
	Active  FlowState = "active"
	Waiting FlowState = "waiting"
)

// Flow is an admitted flow.
type Flow struct {
	ID        string            `json:"id"`
	Src       string            `json:"src"`
	Dst       string            `json:"dst"`
	Match     Match             `json:"match"`
	Bandwidth network.Bandwidth `json:"bandwidth" doc:"Reserved rate in bit/s, counting whole Ethernet frames"`
	Priority  int64             `json:"priority"`
	Class     string            `json:"class,omitempty"`
	Policy    string            `json:"policy,omitempty" doc:"The policy that started the flow, if nobody asked for it"`

	ReverseBandwidth network.Bandwidth `json:"reverse_bandwidth,omitempty" doc:"Reserved on the way back"`
	MaxDelay         Seconds           `json:"max_delay,omitempty" doc:"In seconds"`
	Via              []string          `json:"via,omitempty"`
	Avoid            []string          `json:"avoid,omitempty"`
	Set              string            `json:"set,omitempty"`
	Duration         Seconds           `json:"duration,omitempty" doc:"As it was asked for, in seconds"`
	ProtectAsked     bool              `json:"protect_asked,omitempty" doc:"Whether its request asks for a backup, rather than the config"`

	State       FlowState `json:"state" enum:"active,waiting"`
	Reason      string    `json:"reason,omitempty" doc:"Why the flow waits"`
	Path        []string  `json:"path" doc:"Switches from source to destination; empty while waiting"`
	Links       []string  `json:"links" doc:"The path's links, by their ids in the topology"`
	ReversePath []string  `json:"reverse_path,omitempty" doc:"Switches of the way back"`
	Delay       Seconds   `json:"delay,omitempty" doc:"What the delays of the path's links add up to, in seconds"`
	Solver      string    `json:"solver,omitempty" doc:"The router or solver that chose the path"`
	Installed   bool      `json:"installed" doc:"Whether the switches have confirmed this state"`
	Enforced    bool      `json:"enforced" doc:"False where a switch on the path has no meters, or part of the way cannot be reserved"`
	Hint        string    `json:"hint,omitempty" doc:"What keeps the reservation from covering the flow's whole way, or might"`
	Legs        []Leg     `json:"legs,omitempty" doc:"Given where routers or bridges divide the way, or it has two directions"`

	Protect     bool     `json:"protect" doc:"Whether the flow is to have a backup path"`
	Backup      []string `json:"backup,omitempty" doc:"Switches of the backup path, while one is reserved"`
	BackupLinks []string `json:"backup_links,omitempty"`

	CreatedAt      time.Time         `json:"created_at"`
	ExpiresAt      time.Time         `json:"expires_at,omitzero" required:"false"`
	MeasuredRate   network.Bandwidth `json:"measured_rate" doc:"Bit/s that passed the flow's meter in the last polling interval"`
	DroppedPackets uint64            `json:"dropped_packets" doc:"Packets above the reserved rate that the meter dropped"`
	Degraded       *Degradation      `json:"degraded,omitempty" doc:"Present while the flow is sending, and does not get what is reserved for it"`
}

// Degradation says where a flow's guarantee is not being met.
type Degradation struct {
	Link   string  `json:"link" doc:"The first link at fault, by its id among the topology's links or host links"`
	Loss   float64 `json:"loss" doc:"The share of its traffic that the link loses, from 0 to 1; 0 where a sender's link is only seen to be full"`
	Reason string  `json:"reason"`
}

// Leg is a stretch of a flow from one switch port to another, with a path of its own.
type Leg struct {
	From        string            `json:"from" doc:"The port at which packets come in, as in s1:1"`
	To          string            `json:"to"`
	Reverse     bool              `json:"reverse,omitempty" doc:"Whether it is part of the way back"`
	Bandwidth   network.Bandwidth `json:"bandwidth"`
	Path        []string          `json:"path"`
	Links       []string          `json:"links"`
	Backup      []string          `json:"backup,omitempty"`
	BackupLinks []string          `json:"backup_links,omitempty"`
}
