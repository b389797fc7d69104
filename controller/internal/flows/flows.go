// Package flows takes each flow from its request to its release.
//
// It checks requests, puts them to admission.Core, has a rollout.Rollout carry
// the decisions to the switches, and answers once those and the store have them.
// It reads the topology and the hosts, and changes neither.
package flows

import (
	"net/netip"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/controller/internal/delivery"
	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/rollout"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
	"github.com/sluice-sdn/sluice/routing"
)

// Options stay the same for a term of leadership.
type Options struct {
	Topology *topology.Topology
	Hosts    *hosts.Hosts
	// Ledger must be empty, and on the Topology's graph.
	Ledger   *network.Ledger
	Switches Switches
	Delivery *delivery.Monitor
	// Now is the clock. Routers count time from Since.
	Now   func() time.Time
	Since time.Time
	// SolverSteps, if positive, bounds solvers by count, for tests in which the clock stands still.
	SolverSteps int
}

// Switches is what Flows needs to know of the connections.
type Switches interface {
	HasMeters(part.DPID) bool
	MatchesFragments(part.DPID) bool
	Connected() int
}

// Flows is not safe for concurrent use.
type Flows struct {
	Options
	out     part.Outbox
	config  *config.Config
	core    *admission.Core
	rollout *rollout.Rollout

	byID      map[string]*flow
	claims    claims
	byAddress map[netip.Addr]map[*flow]struct{}
	byPolicy  map[*flow]struct{}
	// constrainedFlows have constraints or a prefix, so a change to any link may concern them.
	constrainedFlows map[*flow]struct{}
	// indirect flows pass routers or bridges, have a prefix, or lack a host, so any host's move may concern them.
	indirect     map[*flow]struct{}
	hostsChanged bool
	witnesses    witnesses
	// sending holds the flows whose meters have lately passed packets.
	sending map[*flow]struct{}
	// displaced flows must look for their hosts, or for a route that is not broken.
	displaced part.Worklist[*flow]
	deadlines deadlines
	tally     tally

	// amendments wait for their decision, and amending for the store and the switches.
	amendments, amending []*amendment
	search               network.Search
	orders               []*order
	solver               solver
	searches, idleChecks part.Schedule
}

// New returns Flows without any.
func New(options Options, settings *config.Config, router routing.Router) *Flows {
	s := &Flows{
		Options: options, config: settings, rollout: rollout.New(options.Topology.Graph()),
		byID: map[string]*flow{}, claims: newClaims(0), constrainedFlows: map[*flow]struct{}{},
		byAddress: map[netip.Addr]map[*flow]struct{}{}, byPolicy: map[*flow]struct{}{}, sending: map[*flow]struct{}{},
		indirect: map[*flow]struct{}{}, witnesses: witnesses{flows: map[*flow]struct{}{}},
		tally: tally{tentative: map[*flow][]disturbance{}},
	}
	s.core = admission.New(options.Ledger, admissionOptions(settings, router))
	return s
}

func admissionOptions(settings *config.Config, router routing.Router) admission.Options {
	return admission.Options{
		Router: router, RouterName: settings.Routing.Router, FinalRefusal: settings.Routing.FinalRefusal,
		Strict: settings.Admission.Strict, MaxHops: settings.Admission.MaxHops, MoveCost: settings.Admission.MoveCost, Reverse: topology.Reverse,
		Incremental: settings.Admission.Solver == pfar.Auto,
	}
}

// Configure takes new settings, which running flows follow too.
func (s *Flows) Configure(settings *config.Config, router routing.Router) []part.Effect {
	former := s.config.Admission
	if !slices.Equal(settings.Subnets, s.config.Subnets) {
		s.DisplaceAll()
	}
	s.config = settings
	s.core.SetOptions(admissionOptions(settings, router))
	if settings.Admission.ProtectFrom != former.ProtectFrom {
		s.reprotect()
	}
	for _, f := range s.byID {
		if f.standing == waiting && settings.Admission.WaitAsBestEffort != former.WaitAsBestEffort {
			s.roll(s.rollout.Steer(&f.rollout, nil))
		}
	}
	s.idleChecks, s.solver.passes, s.solver.unreviewed = part.Schedule{}, part.Schedule{}, true
	return s.out.Take()
}

// Decide takes up all that waits for a decision. The network must be in step: see Follow.
func (s *Flows) Decide() []part.Effect {
	s.passDeadlines()
	s.takeAmendments()
	s.takeOrders()
	s.apply(s.core.Resume(), forRoom)
	s.startJobs()
	return s.out.Take()
}

// Advance cuts over the flows that can be.
func (s *Flows) Advance() []part.Effect {
	s.advanceAmendments()
	s.roll(s.rollout.Advance())
	return s.out.Take()
}

// Tick lets time pass. poll is how often the switches' counters are read.
func (s *Flows) Tick(poll time.Duration) []part.Effect {
	now := s.Now()
	s.roll(s.rollout.Tick(now))
	s.searchForHosts(now)
	s.placeWitnesses(now)
	s.releaseIdle(now, poll)
	s.startPass(now)
	return s.out.Take()
}

// Len counts the flows and the requests that are being decided.
func (s *Flows) Len() int { return len(s.byID) }

// clock is the time that routers see.
func (s *Flows) clock() time.Duration { return s.Now().Sub(s.Since) }
