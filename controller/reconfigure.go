package controller

import (
	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/routing"
)

func routerOptions(c *config.Config) routing.Options {
	options := c.Routing.Options
	options.MaxHops = c.Admission.MaxHops
	return options
}

func (e *engine) admissionOptions() admission.Options {
	return admission.Options{
		Router: e.router, RouterName: e.config.Routing.Router, FinalRefusal: e.config.Routing.FinalRefusal,
		Strict: e.config.Admission.Strict, MaxHops: e.config.Admission.MaxHops, MoveCost: e.config.Admission.MoveCost, Reverse: reverse,
	}
}

// reconfigure changes nothing if it fails.
func (e *engine) reconfigure(next *config.Config) error {
	former := e.config
	if next.Routing.Router != former.Routing.Router || routerOptions(next) != routerOptions(former) {
		router, err := routing.New(next.Routing.Router, e.ledger, routerOptions(next))
		if err != nil {
			return err
		}
		handOver(e.router, router)
		e.router = router
	}
	if next.Routing.Goal != former.Routing.Goal || next.Background.Interval == 0 {
		e.stopSteering()
	}
	e.config = next
	e.core.SetOptions(e.admissionOptions())
	for _, sw := range e.nodes {
		for _, policy := range former.Policies {
			e.tables(sw).RemoveRule(policyRule(policy.Match))
		}
		e.renderSwitch(sw)
	}
	e.resizeCables(e.cables)
	for _, f := range e.flows {
		if e.recount(f); f.standing == waiting && next.Admission.WaitAsBestEffort != former.Admission.WaitAsBestEffort {
			e.queueCutover(f)
		}
	}
	e.idleChecks, e.passes, e.unreviewed = schedule{}, schedule{}, true
	return nil
}

// handOver passes on what was learnt, if both routers learn.
func handOver(from, to routing.Router) {
	teacher, teaches := from.(routing.Learner)
	pupil, learns := to.(routing.Learner)
	if teaches && learns {
		for _, pair := range teacher.Pairs() {
			pupil.Restore(teacher.Shares(pair))
		}
	}
}
