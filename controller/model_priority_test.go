package controller

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
)

const instant = time.Nanosecond

// watchDecisions judges each block and preemption of the present controller at the instant that it is made.
func (m *model) watchDecisions() {
	c, strict := m.Controller, m.settings.Admission.Strict
	events := c.Events(m.ctx, 0)
	m.watchers.Go(func() {
		for event := range events {
			if event.Kind == client.EventAdmitted || event.Kind == client.EventResumed || event.Kind == client.EventMoved {
				m.locked(func() { m.notePlaced(event.Flow) })
			}
			displaced := event.Kind == client.EventPreempted && event.By != ""
			if displaced || event.Kind == client.EventBlocked && strings.Contains(event.Message, "no path has") {
				m.watchers.Go(func() { m.judge(c, event, strict) })
			}
		}
	})
}

func (m *model) notePlaced(id string) {
	if order := m.orders[id]; order != nil {
		order.placedAt = time.Now()
	}
}

// rightfulWinner reports whether a flow that a victim may give way to took a path at the instant: a higher
// one, or without strict any but its equal. The event's By would not do, being only one of a plan's winners.
func (m *model) rightfulWinner(victim *modelOrder, at time.Time, strict bool) bool {
	for _, order := range m.orders {
		if order.placedAt.Equal(at) && (order.Priority > victim.Priority || !strict && order.Priority < victim.Priority) {
			return true
		}
	}
	return false
}

func (m *model) judge(c *Controller, event client.Event, strict bool) {
	at := time.Now()
	time.Sleep(instant) // for all else that happens at this instant
	flows, flowsErr := c.Flows(m.ctx)
	topology, topologyErr := c.Topology(m.ctx)
	m.locked(func() {
		loser := m.orders[event.Flow]
		if flowsErr != nil || topologyErr != nil || loser == nil {
			return
		}
		if event.Kind == client.EventPreempted && !m.rightfulWinner(loser, at, strict) {
			m.violate("%s But no flow that outranks it took a path", event.Message)
		}
		if slices.ContainsFunc(flows, func(f client.Flow) bool { return f.ID == event.Flow && f.State == client.Active }) {
			return
		}
		if err := checkPriority(loser.Request, flows, topology, strict); err != nil {
			m.violate("%s But %w", event.Message, err)
		}
	})
}

// checkPriority returns an error if lower flows could give way to a request that has no path: with
// strict any, and otherwise those of smaller total priority. It tries every path and set of victims.
func checkPriority(request client.Request, flows []client.Flow, topology client.Topology, strict bool) error {
	at := map[string]string{}
	for _, h := range topology.Hosts {
		at[h.IP] = h.Switch
	}
	if request.Protect || at[request.Src] == "" || at[request.Dst] == "" {
		return nil
	}
	lower := slices.DeleteFunc(slices.Clone(flows), func(f client.Flow) bool { return f.Priority >= request.Priority })
	for _, path := range simplePaths(topology.Links, []string{at[request.Src]}, at[request.Dst]) {
		if victims, found := giveWay(request, path, lower, nil, strict); found {
			var links, names []string
			for _, link := range path {
				links = append(links, link.ID)
			}
			for _, f := range victims {
				names = append(names, fmt.Sprintf("%s (%s, priority %d)", f.ID, f.Bandwidth, f.Priority))
			}
			return fmt.Errorf("%s (%s, priority %d) would fit on %v in place of %v", request.ID, request.Bandwidth, request.Priority, links, names)
		}
	}
	return nil
}

// simplePaths lists the ways over working links from the last of the visited switches.
func simplePaths(links []client.Link, visited []string, dst string) (paths [][]client.Link) {
	here := visited[len(visited)-1]
	if here == dst {
		return [][]client.Link{nil}
	}
	for _, link := range links {
		if link.From != here || link.State != client.Up || slices.Contains(visited, link.To) {
			continue
		}
		for _, rest := range simplePaths(links, append(slices.Clip(visited), link.To), dst) {
			paths = append(paths, append([]client.Link{link}, rest...))
		}
	}
	return paths
}

// giveWay adds candidates to the victims until the path has room.
func giveWay(request client.Request, path []client.Link, candidates, victims []client.Flow, strict bool) ([]client.Flow, bool) {
	var cost int64
	freed := map[string]network.Bandwidth{}
	for _, f := range victims {
		cost += f.Priority
		for _, id := range f.Links {
			freed[id] += f.Bandwidth
		}
	}
	if !strict && len(victims) > 0 && cost >= request.Priority {
		return nil, false
	}
	full := slices.IndexFunc(path, func(l client.Link) bool { return l.Capacity-l.Reserved+freed[l.ID] < request.Bandwidth })
	if full < 0 {
		return victims, true
	}
	for i, f := range candidates {
		if !slices.Contains(f.Links, path[full].ID) {
			continue
		}
		others := slices.Delete(slices.Clone(candidates), i, i+1)
		if all, found := giveWay(request, path, others, append(slices.Clip(victims), f), strict); found {
			return all, true
		}
	}
	return nil, false
}
