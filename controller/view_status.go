package controller

import (
	"context"
	"fmt"
	"slices"

	"github.com/sluice-sdn/sluice/client"
)

// Status sums up the network, the flows and whatever needs an operator's attention.
func (c *Controller) Status(ctx context.Context) (client.Status, error) {
	return ask(ctx, c, func(e *engine) (client.Status, error) {
		s := client.Status{
			Since: e.since, Recovering: e.recovering, Router: e.config.Routing.Router, Solver: string(e.config.Admission.Solver),
			Goal: e.config.Routing.Goal, SteeredPairs: e.steered,
			Classes: e.classNames(), Hosts: len(e.byIP), Warnings: []string{},
		}
		e.tally.fill(&s)
		e.checkSwitches(&s)
		e.checkLinks(&s)
		if e.saveErr != nil {
			s.Warnings = append(s.Warnings, "The store fails, so new requests are refused: "+e.saveErr.Error())
		}
		return s, nil
	})
}

func (e *engine) checkSwitches(s *client.Status) {
	for _, sw := range e.shownSwitches() {
		v, warning := viewSwitch(sw), ""
		switch {
		case !v.Connected:
			warning = "is not connected."
		case v.Problem != "":
			warning = "has a problem: " + v.Problem + "."
		case !v.Meters:
			warning = "has no meters, so rates are not enforced there."
		}
		if v.Connected {
			s.Switches++
		}
		if warning != "" && len(s.Warnings) < maxListed {
			s.Warnings = append(s.Warnings, "Switch "+sw.name+" "+warning)
		}
	}
}

func (e *engine) checkLinks(s *client.Status) {
	guessed := 0
	for _, c := range e.cables {
		if !c.shown() {
			continue
		}
		if c.state() == client.Up {
			s.LinksUp += 2
		} else {
			s.LinksDown += 2
		}
		if c.source == client.FromPortSpeed {
			guessed += 2
		}
	}
	if guessed > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("The capacity of %d links is only their ports' speed, which ignores Mininet's bw=; set default_capacity or links in the config.", guessed))
	}
	for _, setting := range e.config.Links {
		if s.LinksUp > 0 && len(s.Warnings) < maxListed && !e.describesCable(setting) {
			s.Warnings = append(s.Warnings, fmt.Sprintf("The config sets a capacity between %s and %s, but no such link has been found.", setting.Between[0], setting.Between[1]))
		}
	}
}

func (e *engine) describesCable(setting client.Capacity) bool {
	sw := e.findSwitch(setting.Between[0])
	return sw != nil && slices.ContainsFunc(sw.cables(), func(c *cable) bool { return c.matches(setting) })
}
