package controller

import (
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/metrics"
)

// standing is the heading under which a flow is counted.
type standing uint8

const (
	uncounted standing = iota
	waiting
	running
	// exposed flows run without the backup that they should have.
	exposed
)

// tally keeps running counts by priority class, so that a status costs the same with any number of flows.
type tally struct {
	decided [len(metrics.PriorityClasses)]client.PriorityClass
	flows   [len(metrics.PriorityClasses)][exposed + 1]int
}

func (e *engine) countRequest(priority int64, admitted bool) {
	e.metrics.Decided(priority, admitted)
	if count := &e.tally.decided[metrics.ClassOf(priority)]; admitted {
		count.Admitted++
	} else {
		count.Blocked++
	}
}

func (e *engine) recount(f *flow) {
	counts := &e.tally.flows[metrics.ClassOf(f.Priority)]
	counts[f.standing]--
	switch {
	case !f.visible():
		f.standing = uncounted
	case f.want == nil:
		f.standing = waiting
	case len(f.want.Path) > 0 && f.want.Backup == nil && e.wantsBackup(f.parsedRequest):
		f.standing = exposed
	default:
		f.standing = running
	}
	counts[f.standing]++
}

func (t *tally) fill(s *client.Status) {
	for i, class := range t.decided {
		flows := t.flows[i]
		class.Class, class.Active, class.Waiting = metrics.PriorityClasses[i], flows[running]+flows[exposed], flows[waiting]
		s.Priorities = append(s.Priorities, class)
		s.ActiveFlows += class.Active
		s.WaitingFlows += class.Waiting
		s.UnprotectedFlows += flows[exposed]
	}
}
