package client

import "github.com/sluice-sdn/sluice/network"

// Topology is the network as the controller has learnt it.
type Topology struct {
	Switches []Switch `json:"switches"`
	Links    []Link   `json:"links"`
	Hosts    []Host   `json:"hosts"`
}

// Switch is one datapath.
type Switch struct {
	Name      string `json:"name" doc:"Unique: the switch's own name, or else its datapath id"`
	DPID      string `json:"dpid" doc:"The datapath id, as 16 hex digits"`
	Connected bool   `json:"connected"`
	Address   string `json:"address,omitempty"`
	Software  string `json:"software,omitempty"`
	Meters    bool   `json:"meters" doc:"False where the switch cannot enforce rates"`
	Rules     int    `json:"rules"`
	Problem   string `json:"problem,omitempty" doc:"The switch's latest refusal, until a check finds its tables right"`
}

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

// The sources of a capacity, the one that wins first.
const (
	FromAPI       CapacitySource = "api"
	FromConfig    CapacitySource = "config"
	FromDefault   CapacitySource = "default"
	FromPortSpeed CapacitySource = "port_speed"
)

// Link is one direction of a cable between two switches.
type Link struct {
	ID             string            `json:"id" doc:"Both switches and ports, as in s1:2-s3:1"`
	From           string            `json:"from"`
	FromPort       uint32            `json:"from_port"`
	To             string            `json:"to"`
	ToPort         uint32            `json:"to_port"`
	State          LinkState         `json:"state" enum:"up,down,damped"`
	Capacity       network.Bandwidth `json:"capacity"`
	CapacitySource CapacitySource    `json:"capacity_source" enum:"api,config,default,port_speed"`
	Reserved       network.Bandwidth `json:"reserved" doc:"For flows and their backups"`
	BackupReserved network.Bandwidth `json:"backup_reserved"`
	MeasuredRate   network.Bandwidth `json:"measured_rate" doc:"Bit/s of all traffic in the last polling interval"`
	Flows          int               `json:"flows"`
}

// Host is an IPv4 address at a switch port.
type Host struct {
	IP     string `json:"ip"`
	MAC    string `json:"mac"`
	Switch string `json:"switch"`
	Port   uint32 `json:"port"`
}

// Capacity sets both directions of the links between two switches, which need not be known yet.
type Capacity struct {
	Between  [2]string         `json:"between" doc:"Two switches, each by name or by datapath id in hex" hint:"needs two switches, as in [\"s1\", \"s2\"]"`
	Port     uint32            `json:"port,omitempty" minimum:"1" format:"int64" doc:"Picks one of several parallel links by its port on the first switch"`
	Capacity network.Bandwidth `json:"capacity" doc:"Of each direction; 0 withdraws an earlier setting" hint:"0 withdraws an earlier setting"`
	// Unmatched is filled in by the controller, which ignores it in what it is sent.
	Unmatched string `json:"unmatched,omitempty" readOnly:"true" doc:"Why the setting applies to no link now"`
}

// CapacityList holds the capacities that were set through the API.
type CapacityList struct {
	Capacities []Capacity `json:"capacities"`
}

// RouteTrees is what the learner of one pair has learnt.
type RouteTrees struct {
	Src   string      `json:"src"`
	Dst   string      `json:"dst"`
	Class string      `json:"class,omitempty"`
	Trees []RouteTree `json:"trees"`
}

// RouteTree is a sequence of paths that are tried in turn.
type RouteTree struct {
	Probability float64    `json:"probability"`
	Paths       [][]string `json:"paths"`
	Links       [][]string `json:"links" doc:"Each path's links, by their ids in the topology"`
}
