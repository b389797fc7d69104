package qdisc

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/vishvananda/netlink/nl"
)

// A handle is a major number, for the qdisc, and a minor one, for its class.
const (
	rootParent = 0xffffffff
	majorMask  = 0xffff0000

	// Open vSwitch sends queue n to the class 1:n+1.
	firstQueue = 1<<16 | 1
	maxQueues  = 0xf000
)

const (
	tcaRedParms       = 1
	tcaNetemLatency64 = 10
	netemTick         = 64 * time.Nanosecond
)

// node is a qdisc or a class. The layouts of its options are those of linux/pkt_sched.h.
type node struct {
	kind           string
	handle, parent uint32
	options        payload
	Counters
}

func parseNode(message []byte) (index int32, n node) {
	header, all := nl.DeserializeTcMsg(message), payload(message).from(nl.SizeofTcMsg)
	queue := all.attribute(nl.TCA_STATS2).attribute(nl.TCA_STATS_QUEUE)
	return header.Ifindex, node{
		kind: all.attribute(nl.TCA_KIND).text(), handle: header.Handle, parent: header.Parent,
		options:  all.attribute(nl.TCA_OPTIONS),
		Counters: Counters{BacklogPackets: queue.word(0), BacklogBytes: queue.word(1), Drops: queue.word(2)},
	}
}

func (n node) hasClasses() bool { return n.kind == "htb" || n.kind == "hfsc" }

// defaultClass is where a qdisc with classes puts a packet that nothing has classified.
func (n node) defaultClass() uint32 {
	if n.kind == "htb" {
		return n.handle | n.options.attribute(nl.TCA_HTB_INIT).word(2)
	}
	return n.handle | uint32(n.options.short())
}

// bitRate takes bytes a second from a field of 32 bits, or from the attribute that is sent when it is too small.
func bitRate(short uint32, long payload) int64 { return 8 * max(int64(short), long.long()) }

// tighter returns the lower of two rates, of which zero is unlimited.
func tighter(a, b int64) int64 { return min(cmp.Or(a, b), cmp.Or(b, a)) }

// tree is the qdiscs, classes and filters of one interface.
type tree struct {
	qdiscs, classes []node
	filters         []filter
}

func (t tree) hasClasses() bool { return slices.ContainsFunc(t.qdiscs, node.hasClasses) }

// only returns the node that passes the test, unless there are several.
func only(nodes []node, test func(node) bool) (found node, ok bool) {
	for _, n := range nodes {
		if !test(n) {
			continue
		}
		if ok {
			return node{}, false
		}
		found, ok = n, true
	}
	return found, ok
}

func (t tree) class(handle uint32) (node, bool) {
	return only(t.classes, func(n node) bool { return n.handle == handle })
}

// leaf finds a class that can hold packets.
func (t tree) leaf(handle uint32) (node, bool) {
	class, ok := t.class(handle)
	return class, ok && !slices.ContainsFunc(t.classes, func(n node) bool { return n.parent == handle })
}

func (t tree) qdiscUnder(parent uint32) (node, bool) {
	return only(t.qdiscs, func(n node) bool { return n.parent == parent })
}

func (t tree) shaper() Shaper {
	root, ok := t.qdiscUnder(rootParent)
	if !ok {
		return Shaper{}
	}
	s := Shaper{Counters: root.Counters}
	t.follow(root, &s.Settings)
	for _, class := range t.classes {
		id := class.handle - firstQueue
		_, isLeaf := t.leaf(class.handle)
		if root.hasClasses() && root.handle == class.handle&majorMask && id < maxQueues && isLeaf {
			queue := t.rates(class)
			queue.ID, queue.Counters, queue.Default = id, class.Counters, class.handle == root.defaultClass()
			for _, f := range t.filters {
				if f.class == class.handle {
					f.describe(&queue)
				}
			}
			s.Queues = append(s.Queues, queue)
		}
	}
	slices.SortFunc(s.Queues, func(a, b Queue) int { return cmp.Compare(a.ID, b.ID) })
	return s
}

// follow adds up what an unclassified packet meets from a qdisc downwards.
func (t tree) follow(qdisc node, s *Settings) {
	// The bound is for a dump that saw two setups, and so may hold a circle.
	for range t.qdiscs {
		s.add(qdisc)
		var ok bool
		if qdisc.hasClasses() {
			class, isLeaf := t.leaf(qdisc.defaultClass())
			if !isLeaf {
				return // HTB lets the packet pass unshaped.
			}
			s.Rate = tighter(s.Rate, t.rates(class).Ceiling)
			qdisc, ok = t.qdiscUnder(class.handle)
		} else if qdisc.handle != 0 {
			major := qdisc.handle
			qdisc, ok = only(t.qdiscs, func(n node) bool { return n.parent&majorMask == major })
		}
		if !ok {
			return
		}
	}
}

// add takes in a qdisc's own options. Packets wait in the innermost, so the last limit counts.
func (s *Settings) add(qdisc node) {
	options := qdisc.options
	switch qdisc.kind {
	case "tbf":
		parameters := options.attribute(nl.TCA_TBF_PARMS)
		s.Rate = tighter(s.Rate, bitRate(parameters.word(2), options.attribute(nl.TCA_TBF_RATE64)))
		s.LimitPackets, s.LimitBytes = 0, parameters.word(6)
	case "netem":
		more := options.from(nl.SizeofTcNetemQopt)
		s.Rate = tighter(s.Rate, bitRate(more.attribute(nl.TCA_NETEM_RATE).word(0), more.attribute(nl.TCA_NETEM_RATE64)))
		s.Delay += cmp.Or(time.Duration(more.attribute(tcaNetemLatency64).long()), time.Duration(options.word(0))*netemTick)
		s.Loss += (1 - s.Loss) * float64(options.word(2)) / math.MaxUint32
		s.LimitPackets, s.LimitBytes = options.word(1), 0
	case "pfifo", "pfifo_head_drop":
		s.LimitPackets, s.LimitBytes = options.word(0), 0
	case "fq_codel":
		s.LimitPackets, s.LimitBytes = options.attribute(nl.TCA_FQ_CODEL_LIMIT).word(0), 0
	case "bfifo":
		s.LimitPackets, s.LimitBytes = 0, options.word(0)
	case "red":
		s.LimitPackets, s.LimitBytes = 0, options.attribute(tcaRedParms).word(0)
	}
}

// rates returns what a class gets, given the classes above it.
func (t tree) rates(class node) (q Queue) {
	var above int64
	parent, hasParent := t.class(class.parent)
	if hasParent {
		others := slices.DeleteFunc(slices.Clone(t.classes), func(n node) bool { return n.handle == class.handle })
		above = tree{classes: others}.rates(parent).Ceiling
	}
	options := class.options
	if class.kind == "htb" {
		parameters := options.attribute(nl.TCA_HTB_PARMS)
		q.Priority = parameters.word(10)
		q.Rate = bitRate(parameters.word(2), options.attribute(nl.TCA_HTB_RATE64))
		// Beyond its own rate, a class has only what it can borrow from above.
		q.Ceiling = min(bitRate(parameters.word(5), options.attribute(nl.TCA_HTB_CEIL64)), max(q.Rate, above))
		return q
	}
	slope := func(curve uint16) int64 { return bitRate(options.attribute(curve).word(2), nil) }
	q.Rate, q.Ceiling = slope(nl.TCA_HFSC_RSC), tighter(slope(nl.TCA_HFSC_USC), above)
	if q.Rate != 0 && slope(nl.TCA_HFSC_FSC) == 0 {
		q.Ceiling = q.Rate // It takes no part in sharing the link.
	}
	return q
}
