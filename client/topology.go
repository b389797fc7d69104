package client

// Topology is the network as the controller has learnt it.
type Topology struct {
	Switches  []Switch `json:"switches"`
	Links     []Link   `json:"links" doc:"Between switches"`
	Hosts     []Host   `json:"hosts"`
	HostLinks []Link   `json:"host_links" doc:"To and from each port that leads to no switch"`
	Bridges   []Bridge `json:"bridges,omitempty"`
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

// Bridge is one or more ordinary bridges that join ports of the switches. No bandwidth can be reserved across it.
type Bridge struct {
	Ports   []string `json:"ports" doc:"Those that carry traffic, as in s1:2"`
	Blocked []string `json:"blocked" doc:"Those that would close a loop"`
}

// Host is an IP address at a switch port.
type Host struct {
	IP     string `json:"ip"`
	MAC    string `json:"mac"`
	VLAN   uint16 `json:"vlan,omitempty"`
	Switch string `json:"switch"`
	Port   uint32 `json:"port"`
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
