package flows

import (
	"slices"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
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
	// tentative disturbances are counted when the switches have carried them out, unless they are rolled back first.
	tentative map[*flow][]disturbance
}

// disturbance is a preemption, or else a move for some cause.
type disturbance struct {
	preempted bool
	priority  int64
	cause     string
}

func (s *Flows) countDisturbance(f *flow, d disturbance, tentative bool) {
	switch {
	case tentative:
		s.tally.tentative[f] = append(s.tally.tentative[f], d)
		f.watchers = append(f.watchers, func(outcome) {
			for _, done := range s.tally.tentative[f] {
				s.countDisturbance(f, done, false)
			}
			delete(s.tally.tentative, f)
		})
	case d.preempted:
		s.out.Emit(Preempted{d.priority})
		s.tally.decided[metrics.ClassOf(d.priority)].Preempted++
	default:
		s.out.Emit(Moved{d.cause})
	}
}

func (s *Flows) countRequest(priority int64, admitted bool) {
	s.out.Emit(Decided{priority, admitted})
	if count := &s.tally.decided[metrics.ClassOf(priority)]; admitted {
		count.Admitted++
	} else {
		count.Blocked++
	}
}

func (s *Flows) recount(f *flow) {
	counts := &s.tally.flows[metrics.ClassOf(f.Priority)]
	counts[f.standing]--
	switch r := f.want(); {
	case !f.visible():
		f.standing = uncounted
	case r == nil:
		f.standing = waiting
	case s.wantsBackup(f.request) && slices.ContainsFunc(r.rules.Legs, lacksBackup):
		f.standing = exposed
	default:
		f.standing = running
	}
	counts[f.standing]++
}

// Count fills in the numbers of requests and flows.
func (s *Flows) Count(status *client.Status) {
	t := &s.tally
	for i, class := range t.decided {
		flows := t.flows[i]
		class.Class, class.Active, class.Waiting = metrics.PriorityClasses[i], flows[running]+flows[exposed], flows[waiting]
		status.Priorities = append(status.Priorities, class)
		status.ActiveFlows += class.Active
		status.WaitingFlows += class.Waiting
		status.UnprotectedFlows += flows[exposed]
	}
}

func lacksBackup(l pipeline.Leg) bool { return len(l.Path) > 0 && l.Backup == nil }
