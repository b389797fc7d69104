// Package qdisc reads how Linux shapes the ports of switches that run on this
// machine, which OpenFlow does not tell. It changes nothing and needs no
// privileges, except to see the hosts' ends. On other systems it finds nothing.
package qdisc

import (
	"slices"
	"time"
)

// Port is a switch's port, as OpenFlow describes it. An interface is taken for
// the port only if both fields are equal, since a remote switch may use the same names.
type Port struct {
	Name string
	MAC  [6]byte
}

// Shaper is what happens to the packets that leave by an interface.
type Shaper struct {
	Settings
	Counters // of all queues together
	// Queues are the classes that OpenFlow's queue ids name, in their order.
	Queues []Queue
	// CanSetQueue is whether a rule can choose among Queues. Only Open vSwitch's
	// kernel datapath does that: the userspace one accepts the action and ignores it.
	CanSetQueue bool
	// Peer is the other end of a virtual Ethernet pair, which shapes what the port
	// receives. It is nil if there is none, or if this process may not look there.
	Peer *Shaper
}

// Settings apply to a packet that nothing has put into a particular queue. Zero is none, or not known.
type Settings struct {
	Rate  int64 // bit/s
	Delay time.Duration
	Loss  float64 // the share of packets that netem drops on purpose, which count among Drops
	// A queue has one limit or the other.
	LimitPackets, LimitBytes uint32
}

// Counters start again when a qdisc is replaced.
type Counters struct {
	Drops uint32 // packets; it wraps around
	// The backlog includes what netem is delaying.
	BacklogPackets, BacklogBytes uint32
}

// Queue is a class of Open vSwitch's linux-htb or linux-hfsc.
type Queue struct {
	ID       uint32
	Priority uint32 // the lowest is the first to get spare bandwidth
	// Rate is guaranteed, and Ceiling is the most that it gets while the others are idle. Both are bit/s.
	Rate, Ceiling int64
	// Default is whether it gets the packets that nothing has classified.
	Default bool
	// Filters put frames here by the start of their destination address, or by their type. Zero is no such filter.
	DstPrefix [3]byte
	EthType   uint16
	Counters
}

// SetUpLike reports whether the two differ in nothing but their counters.
func (s Shaper) SetUpLike(other Shaper) bool {
	sameQueue := func(a, b Queue) bool {
		a.Counters = b.Counters
		return a == b
	}
	samePeer := s.Peer == other.Peer || s.Peer != nil && other.Peer != nil && s.Peer.SetUpLike(*other.Peer)
	return s.Settings == other.Settings && s.CanSetQueue == other.CanSetQueue && samePeer &&
		slices.EqualFunc(s.Queues, other.Queues, sameQueue)
}

// Reader is ready as its zero value, and is for one goroutine at a time. It
// holds nothing open between reads, which would keep a lab's namespaces alive.
type Reader struct {
	namespaces namespaces
}

// Read returns a Shaper for each of the ports that is an interface of this
// machine, shaped or not. To follow changes, read each second and compare with
// SetUpLike. After an error, such as while a lab is being built, keep the previous result.
func (r *Reader) Read(ports []Port) (map[Port]Shaper, error) {
	if len(ports) == 0 {
		return map[Port]Shaper{}, nil
	}
	return r.read(ports)
}
