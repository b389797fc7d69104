package controller

import (
	"context"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
)

// maxWarnings bounds those of one kind.
const maxWarnings = 16

// Status sums up the network, the flows and whatever needs an operator's attention.
func (c *Controller) Status(ctx context.Context) (client.Status, error) {
	return ask(ctx, c, func(l *loop) (client.Status, error) {
		s := client.Status{
			Since: l.since, Recovering: l.recovery.active, Router: l.config.Routing.Router, Solver: string(l.config.Admission.Solver),
			Goal: l.config.Routing.Goal, SteeredPairs: l.learning.Steered(),
			Classes: l.config.ClassNames(), Hosts: l.hosts.NumAddresses(), Warnings: []string{},
		}
		l.flows.Count(&s)
		s.DegradedFlows = l.delivery.Degraded()
		for _, warnings := range [][]string{l.delivery.Warnings(), l.checkSwitches(&s), c.outdated.warnings(time.Now()), l.checkLinks(&s), l.checkSettings(&s), l.checkBridges(), l.hosts.Warnings()} {
			s.Warnings = append(s.Warnings, warnings[:min(len(warnings), maxWarnings)]...)
		}
		if err := l.journal.Failure(); err != nil {
			s.Warnings = append(s.Warnings, "The store fails, so new requests are refused: "+err.Error())
		}
		return s, nil
	})
}

func (l *loop) checkSwitches(s *client.Status) (warnings []string) {
	for _, sw := range l.topology.Switches() {
		if sw.State == topology.Ready {
			s.Switches++
		}
		warnings = append(warnings, l.switches.Warning(sw.DPID))
	}
	return slices.DeleteFunc(warnings, func(warning string) bool { return warning == "" })
}

func (l *loop) checkBridges() (warnings []string) {
	for _, bridge := range l.topology.Bridges() {
		warnings = append(warnings, l.topology.DescribeBridge(bridge))
	}
	return warnings
}
