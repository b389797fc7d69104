package emulate

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// As in Open vSwitch.
const (
	tableCount = 254
	// MaxMeters is how many meters a switch can hold, until LimitMeters.
	MaxMeters = 1 << 18
)

// Switch is an OpenFlow 1.3 switch in secure fail mode: without a controller, it keeps its rules.
type Switch struct {
	Name string // in its datapath description
	ID   uint64

	net   *Network
	ports []*port // port n is at n-1
	local *port   // down unless it has a host
	datapath

	sessions      []*session
	generation    uint64
	hasGeneration bool
	mods          Mods

	ruleLimit, meterLimit int
	delay                 time.Duration
	stalled               bool
	resumed               sync.Cond
}

// datapath is what a switch loses when it restarts.
type datapath struct {
	tables    []table // as far as the highest in use
	ruleCount int
	config    openflow.SetConfig
	groups    map[uint32]*group
	meters    map[uint32]*meter
}

func newDatapath() datapath {
	return datapath{groups: map[uint32]*group{}, meters: map[uint32]*meter{}}
}

// Mods counts the changes that controllers sent to a switch.
type Mods struct {
	Flows, Groups, Meters int
	Refused               int // how many of those got an error
}

// AddSwitch adds a switch with no ports.
func (n *Network) AddSwitch(name string, dpid uint64) *Switch {
	s := &Switch{Name: name, ID: dpid, net: n, datapath: newDatapath(), ruleLimit: math.MaxInt, meterLimit: MaxMeters}
	s.local = &port{End: End{s, openflow.PortLocal}}
	s.resumed.L = &n.mu
	n.change(func() { n.switches = append(n.switches, s) })
	return s
}

func (s *Switch) String() string { return s.Name }

// Rules lists the rules by table, then highest priority first, then by match.
func (s *Switch) Rules() []openflow.Rule {
	s.net.mu.Lock()
	defer s.net.mu.Unlock()
	rules := make([]openflow.Rule, 0, s.ruleCount)
	for _, stats := range s.flowStats(openflow.FlowStatsRequest{Table: openflow.AllTables}) {
		rules = append(rules, stats.Rule)
	}
	return rules
}

// Groups lists the groups by ID.
func (s *Switch) Groups() []openflow.Group {
	s.net.mu.Lock()
	defer s.net.mu.Unlock()
	return byID(s.groups, (*group).config)
}

// Meters lists the meters by ID.
func (s *Switch) Meters() []openflow.Meter {
	s.net.mu.Lock()
	defer s.net.mu.Unlock()
	return byID(s.meters, (*meter).config)
}

// Mods returns the counts since the switch was added.
func (s *Switch) Mods() Mods {
	s.net.mu.Lock()
	defer s.net.mu.Unlock()
	return s.mods
}

// Controllers returns the role of each open connection, oldest first.
func (s *Switch) Controllers() []openflow.Role {
	s.net.mu.Lock()
	defer s.net.mu.Unlock()
	var roles []openflow.Role
	for _, c := range s.sessions {
		roles = append(roles, c.role)
	}
	return roles
}

func byID[K cmp.Ordered, V, T any](items map[K]V, view func(V) T) []T {
	var list []T
	for _, id := range slices.Sorted(maps.Keys(items)) {
		list = append(list, view(items[id]))
	}
	return list
}
