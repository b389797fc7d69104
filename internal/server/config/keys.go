package config

import (
	"math"
	"time"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
	"github.com/sluice-sdn/sluice/routing"
)

const day = 24 * time.Hour

// read holds the top-level keys.
func (c *Config) read(root value) {
	var policies []value
	root.mapping(keys{
		"default_capacity":  bandwidth(&c.DefaultCapacity),
		"host_capacity":     bandwidth(&c.HostCapacity),
		"best_effort_floor": bandwidth(&c.BestEffortFloor),
		"links":             c.readLinks,
		"subnets":           c.readSubnets,
		"classes":           c.readClasses,
		"policies":          listOf(func(v value) { policies = append(policies, v) }),
		"admission":         c.Admission.read,
		"routing":           c.Routing.read,
		"background":        c.Background.read,
		"switches":          c.Switches.read,
		"limits":            c.Limits.read,

		"data":     filePath(&c.Server.Data),
		"log":      c.Server.Log.read,
		"openflow": c.Server.OpenFlow.read,
		"http":     c.Server.HTTP.read,
		"etcd":     c.Server.Etcd.read,
	})
	// Policies name classes, which may stand further down.
	c.readPolicies(policies)
	c.Routing.Options.MaxHops = c.Admission.MaxHops
}

func (a *Admission) read(v value) {
	var waiting string
	v.mapping(keys{
		"solver":       oneOf(&a.Solver, string(pfar.Auto), string(pfar.ILP), string(pfar.GA), string(pfar.Greedy)),
		"budget":       duration(&a.Budget, time.Millisecond, 30*time.Second),
		"strict":       boolean(&a.Strict),
		"max_hops":     integer(&a.MaxHops, 0, 255),
		"move_cost":    number(&a.MoveCost, 0, pfar.MaxPriority),
		"waiting":      oneOf(&waiting, "drop", "best_effort"),
		"protect_from": integer(&a.ProtectFrom, 0, pfar.MaxPriority),
	})
	a.WaitAsBestEffort = waiting == "best_effort"
}

func (r *Routing) read(v value) {
	o := &r.Options
	count := func(to *int) reader { return r.option(integer(to, 1, math.MaxInt32)) }
	rate := func(to *float64) reader { return r.option(number(to, 1e-9, 1)) }
	good := v.mapping(keys{
		"router":             oneOf(&r.Router, routing.Names()...),
		"final_refusal":      boolean(&r.FinalRefusal),
		"goal":               oneOf(&r.Goal, "ue", "sys", "nb"),
		"seed":               integer(&o.Seed, 0, math.MaxInt64),
		"paths":              count(&o.Paths),
		"attempts":           count(&o.Attempts),
		"trees":              count(&o.Trees),
		"short_trees":        boolean(&o.ShortTrees),
		"learn_first_choice": boolean(&o.LearnFirstChoice),
		"reward_rate":        rate(&o.RewardRate),
		"penalty_rate":       rate(&o.PenaltyRate),
		"horizon":            count(&o.Horizon),
		"critical_paths":     count(&o.CriticalPaths),
		"protected_pairs":    count(&o.ProtectedPairs),
		"trunk_reservation": func(v value) {
			if number(&o.Reservation, 0, 100)(v); o.Reservation == 0 {
				o.Reservation = routing.NoReservation
			}
		},
	})
	if !good {
		return
	}
	router, err := r.build()
	if _, learns := router.(routing.Learner); v.passes(err) && r.Goal != "ue" && !learns {
		v.at("goal").failf("%s steers learning automata, and the router %s has none; use lri, lrep or exp3p", r.Goal, r.Router)
	}
}

// option leaves a setting's bounds to package routing, and blames the key that broke them.
func (r *Routing) option(read reader) reader {
	return func(v value) {
		before := r.Options
		read(v)
		if _, err := r.build(); !v.passes(err) {
			r.Options = before
		}
	}
}

func (r *Routing) build() (routing.Router, error) {
	return routing.New(r.Router, network.NewLedger(new(network.Graph)), r.Options)
}

func (b *Background) read(v value) {
	v.mapping(keys{
		"interval":       duration(&b.Interval, 0, day),
		"budget":         duration(&b.Budget, time.Millisecond, 30*time.Second),
		"delay":          boolean(&b.Delay),
		"min_delay_gain": number(&b.MinDelayGain, 0, 1),
	})
	if b.Delay && b.Interval == 0 {
		v.at("delay").failf("needs the background pass, which an interval of 0 turns off")
	}
}

func (s *Switches) read(v value) {
	v.mapping(keys{
		"probe_interval": duration(&s.ProbeInterval, 10*time.Millisecond, time.Minute),
		"audit_interval": duration(&s.AuditInterval, 100*time.Millisecond, day),
		"restart_grace":  duration(&s.RestartGrace, 0, time.Hour),
	})
}

func (l *Limits) read(v value) {
	count := func(to *int) reader { return integer(to, 1, math.MaxInt32) }
	v.mapping(keys{
		"body_bytes":          count(&l.BodyBytes),
		"batch":               count(&l.Batch),
		"flows":               count(&l.Flows),
		"hosts":               count(&l.Hosts),
		"switch_connections":  count(&l.SwitchConnections),
		"http_connections":    count(&l.HTTPConnections),
		"packet_ins_per_port": count(&l.PacketInsPerPort),
	})
}
