package controller

import (
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/flows"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/persist"
	"github.com/sluice-sdn/sluice/controller/internal/switches"
	"github.com/sluice-sdn/sluice/internal/server/feed"
)

// reporter takes the effects that only tell: to the feed, the log and the metrics.
type reporter struct {
	feed    *feed.Feed
	log     *zap.Logger
	metrics *Metrics
	// flowLogs keeps thousands of decisions a second off the terminal; unlogged counts those left out.
	flowLogs *rate.Limiter
	unlogged int
}

func newReporter(c *Controller) reporter {
	return reporter{feed: &c.feed, log: c.log, metrics: c.metrics, flowLogs: rate.NewLimiter(50, 200)}
}

func (r *reporter) take(effect part.Effect) bool {
	switch e := effect.(type) {
	case client.Event:
		r.publish(e)
	case flows.Decided:
		r.metrics.Decided(e.Priority, e.Admitted)
	case flows.SetUp:
		r.metrics.SetUp(e.Took)
	case flows.Preempted:
		r.metrics.Preempted(e.Priority)
	case flows.Moved:
		r.metrics.Moved(e.Cause)
	case flows.Rerouted:
		r.metrics.Rerouted(e.Took)
	case flows.Solved:
		r.solved(e)
	case switches.EntryRefused:
		r.metrics.Refused(string(e.Kind))
	case switches.Drifted:
		for kind, count := range e.Drift {
			r.metrics.Repaired(string(kind), count)
		}
	case part.LimitReached:
		r.metrics.LimitReached(e.Limit)
	case persist.Mended:
		r.log.Info("the store works again")
	default:
		return false
	}
	return true
}

func (r *reporter) publish(event client.Event) {
	r.feed.Publish(event)
	switch {
	case event.Kind == client.EventWarning:
		r.log.Warn(event.Message)
	case event.Flow == "" || r.flowLogs.Allow():
		if r.unlogged > 0 {
			r.log.Info("some decisions were too many to log; the event feed has them", zap.Int("count", r.unlogged))
			r.unlogged = 0
		}
		r.log.Info(event.Message)
	default:
		r.unlogged++
	}
}

func (r *reporter) solved(result flows.Solved) {
	if result.Err != nil {
		r.log.Error("the solver failed", zap.Error(result.Err))
	}
	for _, plan := range result.Plans {
		r.metrics.Solved(string(plan.Solver), result.Took/time.Duration(len(result.Plans)), result.Budget, plan.Objective, plan.Bound)
	}
}
