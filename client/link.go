package client

import (
	"math"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// LinkState says whether flows may use a link.
type LinkState string

// A damped link works again but has flapped too often to be trusted yet.
const (
	Up     LinkState = "up"
	Down   LinkState = "down"
	Damped LinkState = "damped"
)

// CapacitySource says where a link's capacity comes from.
type CapacitySource string

// The sources of a capacity, the one that wins first. Only a host's link can be without one.
const (
	FromAPI       CapacitySource = "api"
	FromConfig    CapacitySource = "config"
	FromDefault   CapacitySource = "default"
	FromShaper    CapacitySource = "shaper"
	FromPortSpeed CapacitySource = "port_speed"
	NoCapacity    CapacitySource = "none"
)

// DelaySource says where a link's delay comes from.
type DelaySource string

// The sources of a delay, the one that wins first.
const (
	DelayFromAPI    DelaySource = "api"
	DelayFromConfig DelaySource = "config"
	DelayFromNetem  DelaySource = "netem"
	DelayFromProbes DelaySource = "probes"
	NoDelay         DelaySource = "none"
)

// Seconds is a time that JSON shows as a number of seconds.
type Seconds float64

// Duration is the same time, to the nanosecond.
func (s Seconds) Duration() time.Duration { return time.Duration(math.Round(float64(s) * 1e9)) }

// Link is one direction of a cable between two switches, or between a switch and a host.
type Link struct {
	ID             string            `json:"id" doc:"Both switches and ports, as in s1:2-s3:1; for a host's link, s1:1-host or host-s1:1"`
	From           string            `json:"from" doc:"A switch, or the address of a host"`
	FromPort       uint32            `json:"from_port" doc:"0 at a host"`
	To             string            `json:"to"`
	ToPort         uint32            `json:"to_port"`
	State          LinkState         `json:"state" enum:"up,down,damped"`
	Capacity       network.Bandwidth `json:"capacity" doc:"0 for a host's link that has none, and so limits no flow"`
	CapacitySource CapacitySource    `json:"capacity_source" enum:"api,config,default,shaper,port_speed,none"`
	Reserved       network.Bandwidth `json:"reserved" doc:"For flows and their backups"`
	BackupReserved network.Bandwidth `json:"backup_reserved"`
	MeasuredRate   network.Bandwidth `json:"measured_rate" doc:"Bit/s of all traffic in the last polling interval"`
	Flows          int               `json:"flows"`
	DegradedFlows  int               `json:"degraded_flows" doc:"Flows that do not get their bandwidth because of this link"`
	Delay          Seconds           `json:"delay" doc:"One way, in seconds; 0 for a host's link"`
	DelaySource    DelaySource       `json:"delay_source" enum:"api,config,netem,probes,none"`
}

// Capacity sets the capacity or the delay of both directions of some links, which need not be known yet.
// It names either two switches, or one switch and a port. What it leaves at 0 stays as
// it was set before; with both at 0, it withdraws the earlier setting.
type Capacity struct {
	Between  [2]string         `json:"between,omitzero" doc:"Two switches, each by name or by datapath id in hex" hint:"needs two switches, as in [\"s1\", \"s2\"]"`
	Switch   string            `json:"switch,omitempty" doc:"Instead of between, and with port: the link at that port, such as a host's"`
	Port     uint32            `json:"port,omitempty" minimum:"1" format:"int64" doc:"Picks one of several parallel links by its port on the first switch"`
	Capacity network.Bandwidth `json:"capacity" required:"false" doc:"Of each direction; 0 without a delay withdraws an earlier setting"`
	Delay    Seconds           `json:"delay,omitempty" doc:"One way, such as 5ms"`
	// Unmatched is filled in by the controller, which ignores it in what it is sent.
	Unmatched string `json:"unmatched,omitempty" readOnly:"true" doc:"Why the setting applies to no link now"`
}

// CapacityList holds the capacities that were set through the API.
type CapacityList struct {
	Capacities []Capacity `json:"capacities"`
}
