// Package persist is the store's format, and commits changes to it in groups.
//
// Each record is JSON under a key with a prefix for its kind. Stores outlive
// releases, so records use no type of the API, and a field may be added but never changed.
package persist

import (
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

const (
	switchPrefix   = "switch/"
	cablePrefix    = "cable/"
	hostPrefix     = "host/"
	flowPrefix     = "flow/"
	capacityPrefix = "capacity/"
	learnerPrefix  = "learner/"
)

// Record is a value of one of this file's types. Nobody changes one after handing it over.
type Record interface{ Key() string }

// Switch is a switch that has not been given up.
type Switch struct {
	DPID         uint64 `json:"dpid,string"`
	Name         string `json:"name"`
	MaxMeters    uint32 `json:"max_meters"`
	PacketMeters bool   `json:"packet_meters"`
	Ports        []Port `json:"ports"`
	// Fragments is whether its rules can match them.
	Fragments bool `json:"fragments,omitempty"`
}

// Key needs only DPID.
func (r Switch) Key() string { return fmt.Sprintf("%s%016x", switchPrefix, r.DPID) }

// Port belongs to a Switch. Its speed is in bit/s, as is every rate here.
type Port struct {
	Number   uint32       `json:"number"`
	MAC      openflow.MAC `json:"mac"`
	Up       bool         `json:"up"`
	Speed    int64        `json:"speed"`
	PuntSlot uint32       `json:"punt_slot"`
	LinkSlot uint32       `json:"link_slot"`
	// YieldSlot is that of the meter which leaves room for acknowledgements, once there has been one.
	YieldSlot *uint32 `json:"yield_slot,omitempty"`
	// Crowding is how often reservations had halved the link when best effort last chose its ways.
	Crowding uint8 `json:"crowding,omitempty"`
	// Queue is the one for best effort, which with QueueByLabel it reaches through filters.
	Queue        uint32 `json:"queue,omitempty"`
	QueueByLabel bool   `json:"queue_by_label,omitempty"`
	// ShapedOut, ShapedIn and Delay were read from the port's qdiscs, if those were seen.
	QdiscsSeen bool          `json:"qdiscs_seen,omitempty"`
	ShapedOut  int64         `json:"shaped_out,omitempty"`
	ShapedIn   int64         `json:"shaped_in,omitempty"`
	Delay      time.Duration `json:"delay_ns,omitempty"`
	// Peers are on the same ordinary bridge.
	Peers []End `json:"peers,omitempty"`
}

// End names a port.
type End struct {
	DPID uint64 `json:"dpid,string"`
	Port uint32 `json:"port"`
}

// Cable joins two ports.
type Cable struct {
	Ends  [2]End `json:"ends"`
	Works bool   `json:"works"`
	// Delay was measured with probes.
	Delay *time.Duration `json:"delay_ns,omitempty"`
}

// Key needs only the first end.
func (r Cable) Key() string {
	return fmt.Sprintf("%s%016x/%d", cablePrefix, r.Ends[0].DPID, r.Ends[0].Port)
}

// Host is a MAC address at a port. It is Sought if best effort has a tree towards it.
type Host struct {
	MAC       openflow.MAC `json:"mac"`
	VLAN      uint16       `json:"vlan,omitempty"`
	At        End          `json:"at"`
	Via       []End        `json:"via,omitempty"`
	Addresses []netip.Addr `json:"addresses"`
	Sought    bool         `json:"sought"`
	// Relayed lists those of the Addresses for which the host is only a router.
	Relayed []netip.Addr `json:"relayed,omitempty"`
}

// Key needs only MAC and VLAN.
func (r Host) Key() string {
	if r.VLAN == 0 {
		return hostPrefix + r.MAC.String()
	}
	return fmt.Sprintf("%s%s/%d", hostPrefix, r.MAC, r.VLAN)
}

// Flow is an admitted flow.
type Flow struct {
	ID        string        `json:"id"`
	Src       string        `json:"src"`
	Dst       string        `json:"dst"`
	Match     Match         `json:"match"`
	Bandwidth int64         `json:"bandwidth"`
	Priority  int64         `json:"priority"`
	Class     string        `json:"class,omitempty"`
	Protect   bool          `json:"protect,omitempty"`
	Duration  time.Duration `json:"duration_ns,omitempty"`
	Policy    string        `json:"policy,omitempty"`
	CreatedAt time.Time     `json:"created_at"`
	ExpiresAt time.Time     `json:"expires_at,omitzero"`
	// Fragmented is set once its datagrams have been seen to be above the MTU.
	Fragmented bool `json:"fragmented,omitempty"`
	// Unwatched is set if no rule samples its stray packets, so that a restart watches the same flows.
	Unwatched bool `json:"unwatched,omitempty"`
	// A waiting flow has a reason instead of a route.
	Route  *Route `json:"route,omitempty"`
	Reason string `json:"reason,omitempty"`
	// MoreRoutes are those of the legs after the first.
	MoreRoutes []Route `json:"more_routes,omitempty"`
	// Hops are those that its packets have been seen to take.
	Hops []Hop `json:"hops,omitempty"`

	ReverseBandwidth int64         `json:"reverse_bandwidth,omitempty"`
	MaxDelay         time.Duration `json:"max_delay_ns,omitempty"`
	// Via and Avoid are in the words of the request, so they outlast the switches and links that they name.
	Via   []string `json:"via,omitempty"`
	Avoid []string `json:"avoid,omitempty"`
	Set   string   `json:"set,omitempty"`
	// SrcSwitch and DstSwitch are where a prefix lies.
	SrcSwitch uint64 `json:"src_switch,omitempty,string"`
	DstSwitch uint64 `json:"dst_switch,omitempty,string"`
}

// Hop is a frame's way from one station to the next.
type Hop struct {
	Reverse bool         `json:"reverse,omitempty"`
	VLAN    uint16       `json:"vlan,omitempty"`
	From    openflow.MAC `json:"from"`
	To      openflow.MAC `json:"to"`
	TTL     uint8        `json:"ttl"`
	// As is the source address that a NAT has given it.
	As netip.Addr `json:"as,omitzero"`
}

// Key needs only ID.
func (r Flow) Key() string { return flowPrefix + r.ID }

// Match belongs to a Flow.
type Match struct {
	Protocol string `json:"protocol,omitempty"`
	SrcPort  uint16 `json:"src_port,omitempty"`
	DstPort  uint16 `json:"dst_port,omitempty"`
	DSCP     *uint8 `json:"dscp,omitempty"`
	VLAN     uint16 `json:"vlan,omitempty"`
	// A range is written as 5000-5010.
	SrcPorts string `json:"src_ports,omitempty"`
	DstPorts string `json:"dst_ports,omitempty"`
}

// Route gives each path as the output ports that lead on from the first switch.
type Route struct {
	First     uint64   `json:"first,string"`
	Path      []uint32 `json:"path"`
	Backup    []uint32 `json:"backup,omitempty"`
	Solver    string   `json:"solver"`
	Label     uint32   `json:"label"`
	MeterSlot uint32   `json:"meter_slot"`
}

// Capacity was set through the API. It has either Between, or Switch and Port.
type Capacity struct {
	Between  [2]string     `json:"between"`
	Port     uint32        `json:"port,omitempty"`
	Capacity int64         `json:"capacity"`
	Switch   string        `json:"switch,omitempty"`
	Delay    time.Duration `json:"delay_ns,omitempty"`
}

// Key is equal for two settings that name the same links in the same words.
func (r Capacity) Key() string {
	if r.Switch != "" {
		r.Between = [2]string{r.Switch, ""}
	}
	if r.Port == 0 {
		slices.Sort(r.Between[:])
	}
	return fmt.Sprintf("%s%s/%s/%d", capacityPrefix, url.PathEscape(r.Between[0]), url.PathEscape(r.Between[1]), r.Port)
}

// Learner is what has been learnt for one pair of switches. Its paths are as in a Route.
type Learner struct {
	Src           uint64     `json:"src,string"`
	Dst           uint64     `json:"dst,string"`
	Class         string     `json:"class"`
	Paths         [][]uint32 `json:"paths"`
	Trees         [][]int    `json:"trees"`
	Probabilities []float64  `json:"probabilities"`
}

// Key needs the pair and the class.
func (r Learner) Key() string {
	return fmt.Sprintf("%s%016x/%016x/%s", learnerPrefix, r.Src, r.Dst, url.PathEscape(r.Class))
}
