// Package delivery finds the flows that do not get what they were promised.
//
// What the meters let in towards a link must come out of it. Where less does, or
// the link's port drops packets, each flow that is sending over it is degraded.
// It works on counters that are polled anyway, so it costs the switches nothing.
package delivery

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// A flow that gets this share of its bandwidth past its sender's link has no complaint about that link.
const fullRate = 0.95

// Stream is one leg of a flow that is sending.
type Stream struct {
	Flow string
	// Rate is what passes the leg's meter, of the Bandwidth that is reserved.
	Rate, Bandwidth network.Bandwidth
	// Links lead from the sender to the receiver, the links of both included.
	Links []network.LinkID
	// Exits lead on to the receivers of a prefix. Which share each carries is not known, so only their drops tell.
	Exits []network.LinkID
}

// Names is what a Monitor needs to know of the topology.
type Names interface {
	LinkID(network.LinkID) string
	LinkName(network.LinkID) string
}

// Monitor is not safe for concurrent use.
type Monitor struct {
	out   part.Outbox
	names Names
	// links holds those that streams cross.
	links map[network.LinkID]*link
	// degraded holds the first link at fault for each flow.
	degraded map[string]*link
}

// New returns a Monitor that has seen no traffic.
func New(names Names) *Monitor { return &Monitor{names: names} }

// Review takes one round of polls. read reports false for a link whose counters are not known.
func (m *Monitor) Review(streams []Stream, read func(network.LinkID) (Reading, bool)) []part.Effect {
	former, offered := m.links, m.offered(streams)
	m.links = make(map[network.LinkID]*link, len(offered))
	for id, reserved := range offered {
		reading, known := read(id)
		if known {
			m.links[id] = cmp.Or(former[id], &link{id: id})
			m.links[id].take(reserved, reading)
		}
	}
	m.blame(streams)
	m.announce(former)
	return m.out.Take()
}

// offered adds up the streams on each link. What one link loses is not missed again on the next.
func (m *Monitor) offered(streams []Stream) map[network.LinkID]network.Bandwidth {
	offered := map[network.LinkID]network.Bandwidth{}
	for _, stream := range streams {
		rate := float64(stream.Rate)
		for _, id := range stream.Links {
			offered[id] += network.Bandwidth(rate)
			if l := m.links[id]; l != nil {
				rate *= l.passing
			}
		}
		for _, id := range stream.Exits {
			offered[id] += 0
		}
	}
	return offered
}

func (m *Monitor) blame(streams []Stream) {
	m.degraded = map[string]*link{}
	for _, stream := range streams {
		culprit := m.culprit(stream)
		if culprit != nil && m.degraded[stream.Flow] == nil {
			m.degraded[stream.Flow] = culprit
			culprit.flows++
		}
	}
}

// culprit returns the first faulty link of a stream, or else a jammed one on its way. In Open vSwitch's
// userspace datapath, a queue that stands at one port makes all the others lose packets.
func (m *Monitor) culprit(stream Stream) *link {
	getsIn := float64(stream.Rate) >= fullRate*float64(stream.Bandwidth)
	var faulty, jammed *link
	for _, id := range append(slices.Clip(stream.Links), stream.Exits...) {
		l := m.links[id]
		if l != nil && l.faulty() && (!l.fromSender || !getsIn) {
			faulty = cmp.Or(faulty, l)
		}
		if l != nil && l.jammedFor > 0 {
			jammed = cmp.Or(jammed, l)
		}
	}
	if faulty == nil || jammed == nil || faulty.fromSender || faulty.jammedFor > 0 || faulty.dropped() > 0 {
		return faulty
	}
	if !jammed.faulty() {
		jammed.loss = faulty.loss
	}
	return jammed
}

func (m *Monitor) announce(former map[network.LinkID]*link) {
	for _, l := range inOrder(former, func(l *link) bool { return l.announced && (m.links[l.id] == nil || l.flows == 0) }) {
		l.announced = false
		m.out.Report(client.Event{Kind: client.EventLink, Link: m.names.LinkID(l.id)}, "Link %s no longer degrades any flow.", m.names.LinkName(l.id))
	}
	for _, l := range inOrder(m.links, func(l *link) bool { return l.flows > 0 && !l.announced }) {
		l.announced = true
		m.out.Report(client.Event{Kind: client.EventWarning, Link: m.names.LinkID(l.id)}, "%s", m.warning(l))
	}
}

func inOrder(links map[network.LinkID]*link, wanted func(*link) bool) []*link {
	picked := slices.DeleteFunc(slices.Collect(maps.Values(links)), func(l *link) bool { return !wanted(l) })
	slices.SortFunc(picked, func(a, b *link) int { return cmp.Compare(a.id, b.id) })
	return picked
}

// Watches reports whether a stream crossed a link in the latest round.
func (m *Monitor) Watches(id network.LinkID) bool { return m.links[id] != nil }

// Flow says what is wrong with a flow, or returns nil.
func (m *Monitor) Flow(id string) *client.Degradation {
	l := m.degraded[id]
	if l == nil {
		return nil
	}
	return &client.Degradation{Link: m.names.LinkID(l.id), Loss: l.loss, Reason: m.reason(l)}
}

// Degraded counts the degraded flows.
func (m *Monitor) Degraded() int { return len(m.degraded) }

// DegradedBy counts the flows for which a link is at fault.
func (m *Monitor) DegradedBy(id network.LinkID) int {
	if l := m.links[id]; l != nil {
		return l.flows
	}
	return 0
}

// Warnings has a sentence for each link that degrades a flow.
func (m *Monitor) Warnings() (warnings []string) {
	for _, l := range inOrder(m.links, func(l *link) bool { return l.flows > 0 }) {
		warnings = append(warnings, m.warning(l))
	}
	return warnings
}

func (m *Monitor) warning(l *link) string {
	flows := "1 flow is"
	if l.flows > 1 {
		flows = fmt.Sprintf("%d flows are", l.flows)
	}
	return fmt.Sprintf("%s not getting the reserved bandwidth: %s.", flows, m.reason(l))
}

func (m *Monitor) reason(l *link) string {
	name := fmt.Sprintf("%s (%s)", m.names.LinkName(l.id), m.names.LinkID(l.id))
	if l.fromSender {
		return fmt.Sprintf("the sender's own link %s is full, and no switch can hold back what else the host sends", name)
	}
	return fmt.Sprintf("link %s loses %.0f%% of its traffic", name, 100*l.loss)
}
