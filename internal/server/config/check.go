package config

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/validate"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// Check names, by its key in the file, the first setting that no controller could run with.
// It is for a Config that a program has filled in; Load is stricter.
func (c *Config) Check() error {
	if len(c.Classes) == 0 {
		return errors.New("the config lacks its defaults; start from DefaultConfig or LoadConfig")
	}
	if !slices.Contains([]pfar.Solver{pfar.Auto, pfar.ILP, pfar.GA, pfar.Greedy}, c.Admission.Solver) {
		return fmt.Errorf("admission.solver: there is no solver %q", c.Admission.Solver)
	}
	if _, err := c.Routing.build(); err != nil {
		return fmt.Errorf("routing: %w", err)
	}
	for _, link := range c.Links {
		if err := validate.Capacity(link); err != nil {
			return fmt.Errorf("links: %w", err)
		}
	}
	for _, p := range c.Policies {
		asks := client.Request{ID: p.Name, Src: "192.0.2.1", Dst: "192.0.2.2", Match: p.Match, Bandwidth: p.Bandwidth, Priority: p.Priority}
		if err := validate.Request(asks); err != nil {
			return fmt.Errorf("policies: %s: %w", p.Name, err)
		}
	}
	return c.checkNumbers()
}

func (c *Config) checkNumbers() error {
	for _, setting := range []struct {
		key          string
		value, least int64
	}{
		{"default_capacity", int64(c.DefaultCapacity), 0},
		{"best_effort_floor", int64(c.BestEffortFloor), 0},
		{"admission.budget", int64(c.Admission.Budget), 1},
		{"admission.max_hops", int64(c.Admission.MaxHops), 0},
		{"background.interval", int64(c.Background.Interval), 0},
		{"background.budget", int64(c.Background.Budget), 1},
		{"switches.probe_interval", int64(c.Switches.ProbeInterval), 1},
		{"switches.audit_interval", int64(c.Switches.AuditInterval), 1},
		{"limits.flows", int64(c.Limits.Flows), 1},
		{"limits.hosts", int64(c.Limits.Hosts), 1},
		{"limits.switch_connections", int64(c.Limits.SwitchConnections), 1},
		{"limits.packet_ins_per_port", int64(c.Limits.PacketInsPerPort), 1},
	} {
		switch {
		case setting.value < 0:
			return fmt.Errorf("%s: must not be negative", setting.key)
		case setting.value < setting.least:
			return fmt.Errorf("%s: must be above 0", setting.key)
		}
	}
	return nil
}
