// Package metrics exports the controller's figures to Prometheus.
package metrics

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// Metrics counts what happens. Every label takes its values from a short, fixed list.
type Metrics struct {
	requests, priority, preemptions, moves *prometheus.CounterVec
	limits, refusals, repairs, packetIns   *prometheus.CounterVec
	overBudget, switchLosses, storeErrors  prometheus.Counter
	solveTime                              *prometheus.HistogramVec
	gap, setup, reroute, storeTime         prometheus.Histogram
}

// New registers the metrics, with every series at zero so that rates see the first event.
func New(registry prometheus.Registerer) *Metrics {
	with := promauto.With(prometheus.WrapRegistererWithPrefix("sluice_", registry))
	counter := func(name, help string) prometheus.Counter {
		return with.NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	counters := func(name, help, label string, values ...string) *prometheus.CounterVec {
		vec := with.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{label})
		for _, value := range values {
			vec.WithLabelValues(value)
		}
		return vec
	}
	outcomes := func(name, help string) *prometheus.CounterVec {
		vec := with.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{"result", "priority_class"})
		for _, class := range PriorityClasses {
			vec.WithLabelValues("admitted", class)
			vec.WithLabelValues("blocked", class)
		}
		return vec
	}
	seconds := []float64{.0005, .001, .0025, .005, .01, .025, .05, .1, .15, .25, .5, 1, 2.5, 5, 10}
	histogram := func(name, help string, buckets []float64) prometheus.Histogram {
		return with.NewHistogram(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets})
	}
	m := &Metrics{
		requests:    outcomes("flow_requests_total", "Flow requests that were decided."),
		priority:    outcomes("flow_request_priority_total", "Sum of the priorities of the flow requests that were decided."),
		preemptions: counters("flow_preemptions_total", "Running flows that lost their path to others.", "priority_class", PriorityClasses[:]...),
		moves:       counters("flow_moves_total", "Running flows that changed path.", "cause", "room", "failure", "delay", "shorter"),
		limits: counters("limit_refusals_total", "Refusals because a limit was reached.", "limit",
			"body_bytes", "batch", "flows", "hosts", "switch_connections", "http_connections", "packet_ins_per_port"),
		refusals:     counters("switch_refusals_total", "Changes that a switch refused.", "kind", "rule", "group", "meter"),
		repairs:      counters("drift_repairs_total", "Entries that a check of a switch found missing, changed or left over.", "kind", "rule", "group", "meter"),
		packetIns:    counters("packet_ins_total", "Packets that switches sent to the controller.", "kind", "probe", "arp", "other"),
		overBudget:   counter("solves_over_budget_total", "Solver runs that took over their budget plus 10% plus 20 ms."),
		switchLosses: counter("switch_disconnects_total", "Switches that lost their connection."),
		storeErrors:  counter("store_write_errors_total", "Writes to the store that failed."),
		solveTime: with.NewHistogramVec(prometheus.HistogramOpts{
			Name: "solve_duration_seconds", Help: "Time of a solver run, by the solver that made the plan.", Buckets: seconds,
		}, []string{"solver"}),
		gap:       histogram("solve_gap_ratio", "Distance from a plan's objective to its proven bound.", []float64{0, .001, .0025, .005, .01, .025, .05, .1, .25, .5}),
		setup:     histogram("flow_setup_duration_seconds", "Time from a request until its flow is durable and confirmed.", seconds),
		reroute:   histogram("flow_reroute_duration_seconds", "Time from a failure until a flow's new path is confirmed.", seconds),
		storeTime: histogram("store_write_duration_seconds", "Time of a write to the store.", seconds),
	}
	for _, solver := range []string{"auto", "ilp", "ga", "greedy"} {
		m.solveTime.WithLabelValues(solver)
	}
	return m
}

// Decided counts a request that was admitted or blocked.
func (m *Metrics) Decided(priority int64, admitted bool) {
	result, class := "blocked", PriorityClasses[ClassOf(priority)]
	if admitted {
		result = "admitted"
	}
	m.requests.WithLabelValues(result, class).Inc()
	m.priority.WithLabelValues(result, class).Add(float64(priority))
}

// Preempted counts a running flow that lost its path to another.
func (m *Metrics) Preempted(priority int64) {
	m.preemptions.WithLabelValues(PriorityClasses[ClassOf(priority)]).Inc()
}

// Moved counts a change of path: for "room", after a "failure", for less "delay", or to a "shorter" one.
func (m *Metrics) Moved(cause string) { m.moves.WithLabelValues(cause).Inc() }

// Solved records a solver run.
func (m *Metrics) Solved(solver string, took, budget time.Duration, objective, bound int64) {
	m.solveTime.WithLabelValues(solver).Observe(took.Seconds())
	m.gap.Observe(float64(bound-objective) / float64(max(bound, 1)))
	if took > budget+budget/10+20*time.Millisecond {
		m.overBudget.Inc()
	}
}

// SetUp records how long a request took to be acknowledged.
func (m *Metrics) SetUp(took time.Duration) { m.setup.Observe(took.Seconds()) }

// Rerouted records how long a flow took to get round a failure.
func (m *Metrics) Rerouted(took time.Duration) { m.reroute.Observe(took.Seconds()) }

// LimitReached counts a refusal, under the limit's name in the config.
func (m *Metrics) LimitReached(limit string) { m.limits.WithLabelValues(limit).Inc() }

// Refused counts a "rule", "group" or "meter" that a switch refused.
func (m *Metrics) Refused(kind string) { m.refusals.WithLabelValues(kind).Inc() }

// Repaired counts entries of one kind that had drifted.
func (m *Metrics) Repaired(kind string, count int) {
	m.repairs.WithLabelValues(kind).Add(float64(count))
}

// PacketIn counts a "probe", an "arp" or an "other" packet.
func (m *Metrics) PacketIn(kind string) { m.packetIns.WithLabelValues(kind).Inc() }

// SwitchLost counts a lost connection.
func (m *Metrics) SwitchLost() { m.switchLosses.Inc() }

// Stored records a write to the store.
func (m *Metrics) Stored(took time.Duration, err error) {
	m.storeTime.Observe(took.Seconds())
	if err != nil {
		m.storeErrors.Inc()
	}
}

// PacketInsDropped counts packets for the controller that a port's meter dropped in the switch.
func (m *Metrics) PacketInsDropped(count uint64) {
	m.limits.WithLabelValues("packet_ins_per_port").Add(float64(count))
}
