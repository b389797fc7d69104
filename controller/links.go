package controller

import (
	"fmt"
	"slices"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/internal/validate"
	"github.com/sluice-sdn/sluice/network"
)

// shownLinks yields the links that the API shows, those of hosts included, by switch and port.
func (l *loop) shownLinks(yield func(network.LinkID) bool) {
	for _, sw := range l.topology.Switches() {
		for _, p := range sw.Ports() {
			if p.Cable != nil && p.Cable.Shown() && !yield(p.Cable.LinkFrom(p.End)) {
				return
			}
			if p.Edge() && (!yield(p.HostLink.ToHost) || !yield(p.HostLink.FromHost)) {
				return
			}
		}
	}
}

func (l *loop) describeLink(id network.LinkID) client.Link {
	ends, known := l.topology.Link(id), l.topology.Graph().Link(id)
	link := client.Link{
		ID: l.topology.LinkID(id), FromPort: ends.From.Port, ToPort: ends.To.Port, State: client.Up,
		CapacitySource: l.topology.CapacitySource(id), Delay: client.Seconds(known.Delay.Seconds()), DelaySource: client.NoDelay,
	}
	link.From, link.To = l.topology.EndNames(id)
	if l.topology.Limited(id) {
		link.Capacity = known.Capacity
	}
	switch from := l.topology.Port(ends.From); {
	case from == nil:
		link.MeasuredRate = l.ports[ends.To].received.Rate
	case id.IsLeaf() || from.Cable.Works():
		link.MeasuredRate = l.ports[ends.From].sent.Rate
	}
	if !id.IsLeaf() {
		link.State, link.DelaySource = l.topology.Port(ends.From).Cable.State(), l.topology.DelaySource(id)
	}
	l.flows.ShowLoad(&link, id)
	return link
}

func (l *loop) checkLinks(s *client.Status) (warnings []string) {
	guessed := 0
	for id := range l.shownLinks {
		capacity, shaped := l.topology.Graph().Link(id).Capacity, l.topology.ShapedRate(id)
		if shaped > 0 && shaped < capacity {
			warnings = append(warnings, fmt.Sprintf("Link %s is set to %s, but is shaped to %s, so flows on it may lose packets.", l.topology.LinkID(id), capacity, shaped))
		}
		if l.topology.CapacitySource(id) == client.FromPortSpeed {
			guessed++
		}
	}
	for c := range l.topology.ShownCables {
		if c.State() == client.Up {
			s.LinksUp += 2
		} else {
			s.LinksDown += 2
		}
	}
	if guessed > 0 {
		warnings = slices.Insert(warnings, 0, fmt.Sprintf("The capacity of %d links is only their ports' speed, since no shaper of theirs is seen from here; if they are slower, set default_capacity or links in the config.", guessed))
	}
	if err := l.topology.ShaperFailure(); err != nil {
		warnings = slices.Insert(warnings, 0, "The ports' shapers cannot be read: "+err.Error()+".")
	}
	return warnings
}

// checkSettings warns of capacities and delays that apply to nothing, once there are links that they could apply to.
func (l *loop) checkSettings(s *client.Status) (warnings []string) {
	check := func(settings []client.Capacity, format string) {
		for _, setting := range settings {
			tooEarly := s.Switches == 0 || setting.Switch == "" && s.LinksUp == 0
			if !tooEarly && len(warnings) < maxWarnings && l.topology.WhyUnmatched(setting) != "" {
				warnings = append(warnings, fmt.Sprintf(format, whatIsSet(setting), validate.Place(setting)))
			}
		}
	}
	check(l.config.Links, "The config sets a %s %s, but no such link has been found.")
	check(l.topology.Overrides(), "A %s was set %s, but no such link has been found; sluice capacity lists it.")
	return warnings
}

func whatIsSet(setting client.Capacity) string {
	if setting.Capacity == 0 {
		return "delay"
	}
	return "capacity"
}

// limitHostLink makes the best effort towards a port's hosts pass the port's meter, or no longer.
func (l *loop) limitHostLink(e topology.HostLinkLimited) {
	l.switches.Apply(l.pipeline.MeterHosts(e.At, e.Limited))
	l.carry(l.bestEffort.PortChanged(e.At))
	l.meterHostLink(e.At)
}

// meterHostLink is for a port that has lost its limit on best effort.
func (l *loop) meterHostLink(at part.End) {
	if p := l.topology.Port(at); p != nil {
		l.unmeteredLinks.Add(p.HostLink.ToHost)
	}
}

func (l *loop) nameHostLink(h *hosts.Host) {
	if len(h.Addresses) > 0 {
		l.topology.NameHost(h.At, h.Addresses[0].String())
	}
}
