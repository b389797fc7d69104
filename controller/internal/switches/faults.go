package switches

import (
	"fmt"

	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/reconcile"
)

// refusal is a switch's refusal of a route's entry. It is told with the barrier that follows it.
type refusal struct {
	reason string
	told   bool
}

func (s *Switches) audited(sw *datapath, drift reconcile.Drift) {
	s.needsFlush(sw)
	if rules, groups, meters := drift[reconcile.Rule], drift[reconcile.Group], drift[reconcile.Meter]; rules+groups+meters > 0 {
		s.out.Emit(Drifted{drift})
		s.out.Warn("Switch %s had drifted; repairing %d rules, %d groups and %d meters.", s.options.Name(sw.dpid), rules, groups, meters)
	}
	// The audit tries again whatever was refused. If all of that goes through, the problem is over.
	refusals := sw.refusals
	sw.tables.After(func(answered bool) {
		if answered && sw.refusals == refusals {
			sw.problem = ""
		}
	})
}

func (s *Switches) failed(sw *datapath, xid uint32, err openflow.Error) {
	if err.StaleRole() || err.IsSlave() {
		s.detach(sw, fmt.Errorf("it has a newer master (%w)", err))
		return
	}
	name := s.options.Name(sw.dpid)
	refused, ours := sw.tables.Failed(xid, err)
	if !ours {
		s.setProblem(sw, fmt.Sprintf("switch %s reported an error: %v", name, err))
		return
	}
	s.needsFlush(sw)
	if refused.Kind == "" {
		return
	}
	s.out.Emit(EntryRefused{refused.Kind})
	reason := fmt.Sprintf("switch %s refused a %s: %v", name, refused.Kind, err)
	s.setProblem(sw, reason)

	switch {
	case refused.Owner == 0:
	case refused.Owner != pipeline.PortOwner:
		if sw.refused[refused.Owner] == nil {
			sw.refused[refused.Owner] = &refusal{reason: reason}
		}
	case refused.Kind == reconcile.Meter && sw.hasMeters():
		// Without its ports' meters the switch would forward nothing at all.
		sw.setMeters(sw.meters, true)
		s.out.Warn("Switch %s goes on without meters, so rates are not enforced there.", name)
	}
}

func (s *Switches) setProblem(sw *datapath, problem string) {
	sw.refusals++
	if sw.problem != problem {
		sw.problem = problem
		s.out.Warn("S%s.", problem[1:])
	}
}
