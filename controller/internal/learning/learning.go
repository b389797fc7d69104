// Package learning owns the router: it saves and restores what its automata
// have learnt, and steers them to the goal that the config names.
package learning

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/solvers/steer"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

// Learning is not safe for concurrent use.
type Learning struct {
	topology *topology.Topology
	ledger   *network.Ledger
	config   *config.Config
	router   routing.Router

	// taught pairs have had requests since they were last saved.
	taught part.Worklist[routing.Pair]
	saves  part.Schedule

	offered   steer.Meter
	steerings part.Schedule
	planning  bool
	// steered counts the pairs whose rewards the latest plan changed.
	steered int
}

// New makes the router that the config names.
func New(topo *topology.Topology, ledger *network.Ledger, settings *config.Config) (*Learning, error) {
	router, err := routing.New(settings.Routing.Router, ledger, routerOptions(settings))
	return &Learning{topology: topo, ledger: ledger, config: settings, router: router}, err
}

func routerOptions(c *config.Config) routing.Options {
	options := c.Routing.Options
	options.MaxHops = c.Admission.MaxHops
	return options
}

// Router may be another after Configure.
func (l *Learning) Router() routing.Router { return l.router }

// Configure changes nothing if it fails.
func (l *Learning) Configure(next *config.Config) error {
	if next.Routing.Router != l.config.Routing.Router || routerOptions(next) != routerOptions(l.config) {
		router, err := routing.New(next.Routing.Router, l.ledger, routerOptions(next))
		if err != nil {
			return err
		}
		handOver(l.router, router)
		l.router = router
	}
	if next.Routing.Goal != l.config.Routing.Goal || next.Background.Interval == 0 {
		l.stopSteering()
	}
	l.config = next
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

// Offered notes a request that was put to the router.
func (l *Learning) Offered(r routing.Request) {
	l.taught.Add(routing.Pair{Src: r.Src, Dst: r.Dst, Class: r.Class})
	if l.steeredLearner() != nil {
		l.offered.Requested(r)
	}
}

// Ended notes the release of a flow.
func (l *Learning) Ended(r routing.Request, lasted time.Duration) {
	if l.steeredLearner() != nil {
		l.offered.Released(routing.Pair{Src: r.Src, Dst: r.Dst, Class: r.Class}, r.Bandwidth, lasted)
	}
}
