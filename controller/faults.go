package controller

import (
	"fmt"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/reconcile"
)

// auditTimePerFlow stretches the audit interval on large networks, to keep audits' share of the CPU small.
const auditTimePerFlow = 600 * time.Microsecond

func (e *engine) auditInterval() time.Duration {
	return max(e.config.Switches.AuditInterval, time.Duration(len(e.flows))*auditTimePerFlow)
}

func (e *engine) audited(sw *datapath, drift reconcile.Drift, wasReady bool) {
	e.needsFlush(sw)
	if !wasReady {
		sw.lateTicks, sw.problem = 0, ""
		e.switchReady(sw)
		return
	}
	for kind, count := range drift {
		e.metrics.Repaired(string(kind), count)
	}
	if rules, groups, meters := drift[reconcile.Rule], drift[reconcile.Group], drift[reconcile.Meter]; rules+groups+meters > 0 {
		e.warn("Switch %s had drifted; repairing %d rules, %d groups and %d meters.", sw.name, rules, groups, meters)
	}
	// The audit tries again whatever was refused. If all of that goes through, the problem is over.
	refusals := sw.refusals
	sw.tables.After(func() {
		if sw.refusals == refusals {
			sw.problem = ""
		}
	})
}

func (e *engine) handleError(sw *datapath, xid uint32, err openflow.Error) {
	if err.StaleRole() || err.IsSlave() {
		e.detach(sw.conn, fmt.Errorf("it has a newer master (%w)", err))
		return
	}
	refusal, ours := sw.tables.Failed(xid, err)
	if !ours {
		e.setProblem(sw, fmt.Sprintf("switch %s reported an error: %v", sw.name, err))
		return
	}
	if e.needsFlush(sw); refusal.Kind == "" {
		return
	}
	e.metrics.Refused(string(refusal.Kind))
	reason := fmt.Sprintf("switch %s refused a %s: %v", sw.name, refusal.Kind, err)
	e.setProblem(sw, reason)

	if r := e.routes[label(refusal.Owner)]; r != nil {
		e.routeRefused(r, reason)
	} else if refusal.Kind == reconcile.Meter && sw.hasMeters() {
		// Without its ports' meters the switch would forward nothing at all.
		e.changeMeters(sw, func() { sw.metersRefused = true })
		e.warn("Switch %s goes on without meters, so rates are not enforced there.", sw.name)
	}
}

func (e *engine) setProblem(sw *datapath, problem string) {
	sw.refusals++
	if sw.problem != problem {
		sw.problem = problem
		e.warn("S%s.", problem[1:])
	}
}
