package controller

import (
	"fmt"
	"strings"

	"go.uber.org/zap"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
)

// A reason names this many full links and priorities; its list of links holds maxListed.
const (
	maxNamed  = 4
	maxListed = 16
)

// report adds an event to the feed and the log.
func (e *engine) report(event client.Event, format string, args ...any) {
	event.Message = fmt.Sprintf(format, args...)
	e.owner.feed.Publish(event)
	switch {
	case event.Kind == client.EventWarning:
		e.log.Warn(event.Message)
	case event.Flow == "" || e.flowLogs.Allow():
		if e.unlogged > 0 {
			e.log.Info("some decisions were too many to log; the event feed has them", zap.Int("count", e.unlogged))
			e.unlogged = 0
		}
		e.log.Info(event.Message)
	default:
		e.unlogged++
	}
}

func (e *engine) warn(format string, args ...any) {
	e.report(client.Event{Kind: client.EventWarning}, format, args...)
}

func (e *engine) linkEvent(c *cable) client.Event {
	return client.Event{Kind: client.EventLink, Link: e.linkID(c.link)}
}

// explain says why a flow moved or lost its path, as a clause.
func (e *engine) explain(change admission.Change, why cause) string {
	switch {
	case change.Kind != admission.Moved && change.Kind != admission.Preempted && change.Kind != admission.CutOff:
		return ""
	case why.reason != "":
		return why.reason
	case change.By != "":
		by := change.By
		if taker := e.flows[by]; taker != nil {
			by += fmt.Sprintf(" (priority %d)", taker.Priority)
		}
		return by + " needed its room on " + e.linkName(change.Link)
	case change.Link >= 0 && e.graph.Link(change.Link).Down:
		return "link " + e.linkName(change.Link) + " went out of service"
	case change.Link >= 0:
		return "link " + e.linkName(change.Link) + " has no room for it any more"
	}
	return "other flows needed its room"
}

func (e *engine) announce(f *flow, change admission.Change, reason string) {
	event := client.Event{Flow: f.ID, By: change.By}
	if change.Link >= 0 {
		event.Link = e.linkID(change.Link)
	}
	say := func(kind client.EventKind, what string) {
		event.Kind = kind
		e.report(event, "Flow %s (%s, priority %d) %s.", f.ID, f.Bandwidth, f.Priority, what)
	}
	switch path := e.pathName(change.Route.Path); change.Kind {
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

func (e *engine) viewBlocked(r parsedRequest, obstacle admission.Obstacle) client.Blocked {
	blocked := client.Blocked{ID: r.ID, Links: []client.FullLink{}}
	var named []string
	for i, full := range obstacle.Full[:min(len(obstacle.Full), maxListed)] {
		link := client.FullLink{
			ID: e.linkID(full.Link), From: e.source(full.Link).sw.name, To: e.target(full.Link).sw.name,
			Capacity: full.Limit, Reserved: full.Reserved, Priorities: []client.Holding{},
		}
		for _, holding := range full.Holders[:min(len(full.Holders), maxListed)] {
			link.Priorities = append(link.Priorities, client.Holding(holding))
		}
		if blocked.Links = append(blocked.Links, link); i < maxNamed {
			named = append(named, e.describeFull(full))
		}
	}
	if more := len(obstacle.Full) - len(named); more > 0 {
		named = append(named, fmt.Sprintf("and %d more", more))
	}
	switch obstacle.Cause {
	case admission.NoRoom:
		blocked.Reason = fmt.Sprintf("no path has %s free: %s", r.Bandwidth, strings.Join(named, "; "))
	case admission.NoPath:
		blocked.Reason = fmt.Sprintf("no working links lead from %s to %s", r.Src, r.Dst)
	case admission.TooLong:
		blocked.Reason = fmt.Sprintf("every path with room has more than %d links", e.config.Admission.MaxHops)
	case admission.NoBackup:
		blocked.Reason = fmt.Sprintf("no two disjoint paths have %s free, one for the flow and one for its backup", r.Bandwidth)
	case admission.Refused:
		blocked.Reason = fmt.Sprintf("router %s refused it although a path has room, and refusals are final", e.config.Routing.Router)
	}
	return blocked
}

func (e *engine) describeFull(full admission.FullLink) string {
	name, holders := e.linkName(full.Link), full.Holders
	switch {
	case full.Reserved == 0:
		return fmt.Sprintf("%s has only %s", name, full.Limit)
	case len(holders) == 0:
		return fmt.Sprintf("%s keeps %s of %s for backups", name, full.Reserved, full.Limit)
	case len(holders) == 1:
		return fmt.Sprintf("%s holds %s of %s at priority %d", name, full.Reserved, full.Limit, holders[0].Priority)
	}
	return fmt.Sprintf("%s holds %s of %s at priorities %d to %d", name, full.Reserved, full.Limit, holders[0].Priority, holders[len(holders)-1].Priority)
}

func (e *engine) linkID(id network.LinkID) string {
	return e.source(id).String() + "-" + e.target(id).String()
}

func (e *engine) linkName(id network.LinkID) string {
	return e.source(id).sw.name + "→" + e.target(id).sw.name
}

func (e *engine) pathName(path network.Path) string {
	if len(path) == 0 {
		return "within one switch"
	}
	return "on " + strings.Join(e.switchNames(e.source(path[0]).sw, path), "→")
}
