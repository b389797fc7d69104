package flows

import (
	"fmt"
	"strings"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
)

// A reason names this many full links and priorities; its list of links holds maxListed.
const (
	maxNamed  = 4
	maxListed = 16
)

// explain says why a flow moved or lost its path, as a clause.
func (s *Flows) explain(change admission.Change, why cause) string {
	if change.Kind != admission.Moved && change.Kind != admission.Preempted && change.Kind != admission.CutOff {
		return ""
	}
	switch broken := s.brokenConstraint(s.byID[change.ID]); {
	case broken != "":
		return broken
	case why.reason != "":
		return why.reason
	case change.By != "":
		by := change.By
		if taker := s.byID[by]; taker != nil {
			by += fmt.Sprintf(" (priority %d)", taker.Priority)
		}
		return by + " needed its room on " + s.Topology.LinkName(change.Link)
	case change.Link >= 0 && s.Topology.Graph().Link(change.Link).Down:
		return "link " + s.Topology.LinkName(change.Link) + " went out of service"
	case change.Link >= 0:
		return "link " + s.Topology.LinkName(change.Link) + " has no room for it any more"
	}
	return "other flows needed its room"
}

func (s *Flows) announce(f *flow, change admission.Change, reason string) {
	event := client.Event{Flow: f.ID, By: change.By}
	if change.Link >= 0 {
		event.Link = s.Topology.LinkID(change.Link)
	}
	say := func(kind client.EventKind, what string) {
		event.Kind = kind
		s.out.Report(event, "Flow %s (%s, priority %d) %s.", f.ID, f.Bandwidth, f.Priority, what)
	}
	switch path := s.routeName(f, change.Route); change.Kind {
	case admission.Admitted:
		say(client.EventAdmitted, "was admitted "+path)
	case admission.Resumed:
		say(client.EventResumed, "is back "+path)
	case admission.Moved:
		say(client.EventMoved, "now runs "+path+": "+reason)
	case admission.Preempted:
		say(client.EventPreempted, "was preempted: "+reason)
	case admission.CutOff:
		say(client.EventCutOff, "was cut off: "+reason)
	case admission.BackupChanged:
		if change.Route.Backup == nil {
			say(client.EventWarning, "has lost its backup, and there is no room for another")
		}
	}
}

func (s *Flows) describeBlocked(f *flow, obstacle admission.Obstacle) client.Blocked {
	r, l := &f.request, leg{Span: pipeline.Span{Bandwidth: f.Bandwidth}}
	if obstacle.Leg < len(f.layout.legs) {
		l = f.layout.legs[obstacle.Leg]
	} else if i := obstacle.Leg - len(f.layout.legs); i < len(f.layout.branches) {
		l = f.layout.legs[f.layout.branches[i].leg]
	}
	blocked := client.Blocked{ID: r.ID, Links: []client.FullLink{}}
	var named []string
	for i, full := range obstacle.Full[:min(len(obstacle.Full), maxListed)] {
		from, to := s.Topology.EndNames(full.Link)
		link := client.FullLink{
			ID: s.Topology.LinkID(full.Link), From: from, To: to,
			Capacity: full.Limit, Reserved: full.Reserved, BackupReserved: full.Backups, Priorities: []client.Holding{},
		}
		for _, holding := range full.Holders[:min(len(full.Holders), maxListed)] {
			link.Priorities = append(link.Priorities, client.Holding(holding))
		}
		blocked.Links = append(blocked.Links, link)
		if i < maxNamed {
			named = append(named, s.describeFull(full))
		}
	}
	if more := len(obstacle.Full) - len(named); more > 0 {
		named = append(named, fmt.Sprintf("and %d more", more))
	}
	switch obstacle.Cause {
	case admission.NoRoom:
		blocked.Reason = fmt.Sprintf("no path has %s free: %s", l.Bandwidth, strings.Join(named, "; "))
	case admission.NoPath:
		blocked.Reason = fmt.Sprintf("no working links lead from %s to %s", r.Src, r.Dst)
	case admission.TooLong:
		blocked.Reason = fmt.Sprintf("every path with room has more than %d links", s.config.Admission.MaxHops)
	case admission.NoBackup:
		blocked.Reason = fmt.Sprintf("no two disjoint paths have %s free, one for the flow and one for its backup", l.Bandwidth)
		if r.constrained() {
			blocked.Reason += ", and meet " + r.describeConstraints()
		}
	case admission.TooSlow, admission.Avoided, admission.NoWayVia:
		blocked.Reason = r.blameConstraint(obstacle, named)
	case admission.Refused:
		blocked.Reason = fmt.Sprintf("router %s refused it although a path has room, and refusals are final", s.config.Routing.Router)
	}
	if l.reverse {
		blocked.Reason = "on the way back, " + blocked.Reason
	}
	return blocked
}

func (s *Flows) describeFull(full admission.FullLink) string {
	name, holders := s.Topology.LinkName(full.Link), full.Holders
	switch {
	case full.Reserved == 0:
		return fmt.Sprintf("%s has only %s", name, full.Limit)
	case len(holders) == 0:
		return fmt.Sprintf("%s keeps %s of %s for backups", name, full.Reserved, full.Limit)
	}
	lowest, highest := holders[0].Priority, holders[len(holders)-1].Priority
	held := fmt.Sprintf("%s holds %s of %s at priority %d", name, full.Reserved-full.Backups, full.Limit, lowest)
	if highest != lowest {
		held = fmt.Sprintf("%s holds %s of %s at priorities %d to %d", name, full.Reserved-full.Backups, full.Limit, lowest, highest)
	}
	if full.Backups > 0 {
		held += fmt.Sprintf(", and keeps %s for backups", full.Backups)
	}
	return held
}

// routeName words a route of the flow's present legs.
func (s *Flows) routeName(f *flow, route admission.Route) string {
	name := func(switches []string) string {
		if len(switches) < 2 {
			return "within one switch"
		}
		return "on " + strings.Join(switches, "→")
	}
	forward, back := s.ways(f, route)
	if len(back) < 2 {
		return name(forward)
	}
	return name(forward) + ", with the replies " + name(back)
}
