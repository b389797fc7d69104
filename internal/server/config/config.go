// Package config reads and checks the file that configures a running controller.
package config

import (
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
	"github.com/sluice-sdn/sluice/routing"
)

// Config is a checked configuration, with defaults filled in.
type Config struct {
	// DefaultCapacity is for links between switches. 0 falls back on their ports' shapers, and then on their speed.
	DefaultCapacity network.Bandwidth
	// HostCapacity is for links to hosts. 0 falls back on their ports' shapers, and then sets no limit.
	HostCapacity network.Bandwidth
	Links        []client.Capacity
	// BestEffortFloor is what best effort keeps on a link that is fully reserved.
	BestEffortFloor network.Bandwidth
	// Classes starts with DefaultClass, which owns what the others leave unless it is given a share.
	Classes    []Class
	Policies   []Policy
	Subnets    []Subnet
	Admission  Admission
	Routing    Routing
	Background Background
	Switches   Switches
	Limits     Limits
	Server     Server
}

// DefaultClass holds the flows that name no class.
const DefaultClass = "default"

// Class owns a share, from 0 to 1, of every link.
type Class struct {
	Name  string
	Share float64
}

// Policy reserves bandwidth for traffic that nobody asked for, one flow for each pair of hosts.
type Policy struct {
	Name        string
	Match       client.Match
	Bandwidth   network.Bandwidth
	Priority    int64
	Class       string
	Protect     bool
	IdleTimeout time.Duration
}

// Admission says how to decide when there is no room.
type Admission struct {
	Solver   pfar.Solver
	Budget   time.Duration
	Strict   bool
	MaxHops  int
	MoveCost float64
	// WaitAsBestEffort forwards the packets of a waiting flow instead of dropping them.
	WaitAsBestEffort bool
	// ProtectFrom, if positive, gives a backup to every flow of at least this priority, room permitting.
	ProtectFrom int64
}

// Routing selects and tunes the router.
type Routing struct {
	Router string
	// FinalRefusal blocks what the router refuses, instead of making room for it.
	FinalRefusal bool
	// Goal steers the learners: "ue" (not at all), "sys" or "nb".
	Goal string
	// Options takes its MaxHops from Admission.
	Options routing.Options
}

// Background paces the passes over the whole network.
type Background struct {
	// Interval 0 turns them off.
	Interval time.Duration
	Budget   time.Duration
	// Delay spreads flows for least delay, if that lowers it by the fraction MinDelayGain.
	Delay        bool
	MinDelayGain float64
}

// Switches paces the controller's talk with switches.
type Switches struct {
	ProbeInterval time.Duration
	AuditInterval time.Duration
	// RestartGrace is how long a controller that has just started waits for the switches it remembers.
	RestartGrace time.Duration
}

// Limits bound what clients, hosts and switches can make the controller hold.
type Limits struct {
	BodyBytes         int
	Batch             int
	Flows             int
	Hosts             int
	SwitchConnections int
	HTTPConnections   int
	// PacketInsPerPort counts per second.
	PacketInsPerPort int
}

// Default is the configuration of a controller that was given no file.
func Default() Config {
	return Config{
		BestEffortFloor: 64 * network.Kbps,
		Classes:         []Class{{Name: DefaultClass, Share: 1}},
		Admission:       Admission{Solver: pfar.Auto, Budget: 100 * time.Millisecond},
		Routing:         Routing{Router: "lrep", Goal: "ue", Options: routing.LiveOptions()},
		Background:      Background{Interval: 10 * time.Second, Budget: time.Second, MinDelayGain: 0.05},
		Switches:        Switches{ProbeInterval: time.Second, AuditInterval: 10 * time.Second, RestartGrace: 15 * time.Second},
		Limits: Limits{
			BodyBytes: 4 << 20, Batch: 10_000, Flows: 200_000, Hosts: 10_000,
			SwitchConnections: 2000, HTTPConnections: 1000, PacketInsPerPort: 200,
		},
		Server: defaultServer(),
	}
}
