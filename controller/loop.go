package controller

import (
	"context"
	"math/rand/v2"
	"net/netip"
	"sync"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/besteffort"
	"github.com/sluice-sdn/sluice/controller/internal/delivery"
	"github.com/sluice-sdn/sluice/controller/internal/flows"
	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/learning"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/persist"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/controller/internal/switches"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/network"
)

// Up to eventsPerSettle events share one round of barriers and one write to the store.
const eventsPerSettle = 512

// loop joins the parts for one term of leadership. Only the goroutine in run touches it.
type loop struct {
	*Controller
	config *Config
	term   store.Term
	since  time.Time

	switches   *switches.Switches
	topology   *topology.Topology
	hosts      *hosts.Hosts
	flows      *flows.Flows
	learning   *learning.Learning
	pipeline   *pipeline.Pipeline
	bestEffort *besteffort.BestEffort
	delivery   *delivery.Monitor
	reviews    part.Schedule
	journal    persist.Journal
	recovery   recovery
	ports      portCounters
	fragments  fragmentWatch
	reporter   reporter

	// effects wait to be carried; see carry.
	effects []part.Effect
	// unsavedSwitches and unmeteredLinks are taken up when the loop settles.
	unsavedSwitches part.Worklist[part.DPID]
	unmeteredLinks  part.Worklist[network.LinkID]
	calls           calls
	jobs            map[part.Job]context.CancelFunc

	inbox   chan func()
	packets chan packet
	// ctx ends with the term.
	ctx     context.Context
	cancel  context.CancelFunc
	workers sync.WaitGroup
}

func newLoop(ctx context.Context, c *Controller, term store.Term) (*loop, error) {
	l := &loop{
		Controller: c, config: c.config.Load(), term: term, since: time.Now(),
		topology: topology.New(), ports: portCounters{}, fragments: fragmentWatch{counts: map[part.End]int{}}, reporter: newReporter(c),
		jobs: map[part.Job]context.CancelFunc{}, inbox: make(chan func(), 1024), packets: make(chan packet, 1024),
	}
	ledger, err := network.NewClassLedger(l.topology.Graph(), classShares(l.config))
	if err != nil {
		return nil, err
	}
	if l.learning, err = learning.New(l.topology, ledger, l.config); err != nil {
		return nil, err
	}
	l.switches = switches.New(switches.Options{Generation: term.Generation(), Name: l.topology.Name})
	l.hosts = hosts.New(l.topology, l.config.Limits.Hosts)
	l.hosts.SetGateways(func(ip netip.Addr) bool { return l.config.IsGateway(ip) })
	l.pipeline = pipeline.New(pipelineConfig(l.config), pipeline.Label(rand.Uint32()))
	l.bestEffort = besteffort.New(l.topology.Carrying, l.topology.FloodPorts)
	l.delivery = delivery.New(l.topology)
	l.flows = flows.New(flows.Options{
		Topology: l.topology, Hosts: l.hosts, Ledger: ledger, Switches: l.switches, Delivery: l.delivery,
		Now: time.Now, Since: l.since, SolverSteps: c.solverSteps,
	}, l.config, l.learning.Router())
	l.topology.WatchShapers(c.readShapers)
	l.carry(l.topology.Configure(topologyConfig(l.config)))
	l.ctx, l.cancel = context.WithCancel(ctx)
	return l, nil
}

func (l *loop) run() error {
	ticker, alarm := time.NewTicker(part.TickInterval), time.NewTimer(0)
	defer ticker.Stop()
	defer alarm.Stop()
	for {
		l.settle(time.Now())
		if next := l.flows.NextDeadline(); !next.IsZero() && !l.recovery.active {
			alarm.Reset(time.Until(next))
		}
		select {
		case <-l.ctx.Done():
			l.saveAtExit()
			return nil
		case <-l.term.Lost():
			return store.ErrTermOver
		case <-alarm.C:
		case <-ticker.C:
			l.tick(time.Now())
		case event := <-l.inbox:
			event()
		case p := <-l.packets:
			l.takePacket(p)
		}
		for range min(len(l.inbox), eventsPerSettle) {
			(<-l.inbox)()
		}
	}
}

// settle draws the consequences of the latest events, the most urgent first.
func (l *loop) settle(now time.Time) {
	l.checkRecovery(now)
	for {
		if !l.recovery.active {
			l.followNetwork()
			l.carry(l.flows.Decide())
		}
		l.carry(l.flows.Advance())
		l.meterLinks(now)
		answers := l.switches.Flush()
		if len(answers) == 0 {
			break
		}
		l.carry(answers)
	}
	l.saveSwitches()
	l.carry(l.journal.Flush(now))
	if l.bestEffort.Stale() {
		l.carry(l.bestEffort.Grow())
		l.carry(l.switches.Flush())
		l.wake()
	}
}

// followNetwork tells the flows of all changes to links and hosts. It comes before any decision.
func (l *loop) followNetwork() { l.carry(l.flows.Follow(l.topology.TakeLinkChanges())) }

func (l *loop) tick(now time.Time) {
	every := l.intervals()
	l.carry(l.switches.Tick(now, every))
	l.carry(l.topology.Tick(now))
	l.carry(l.bestEffort.Tick(now))
	l.rewatchFragments(now)
	if l.recovery.active {
		return
	}
	l.sweepStrays(now)
	l.carry(l.bestEffort.Rate(now))
	l.followNetwork()
	l.carry(l.hosts.Tick(now, l.flows.Needs))
	l.carry(l.flows.Tick(every.Poll))
	l.reviewDelivery(now, every.Poll)
	l.carry(l.learning.Tick(now, l.since, l.flows.Standing))
	l.saveLearners(l.learning.DueRecords(now))
}

// post hands an event to the loop's goroutine, and reports false if the term is over.
func (l *loop) post(event func()) bool {
	select {
	case l.inbox <- event:
		return true
	case <-l.ctx.Done():
		return false
	}
}

// wake makes the loop settle again soon, after the events that wait.
func (l *loop) wake() {
	select {
	case l.inbox <- func() {}:
	default:
	}
}

// startJob runs a job on a goroutine of its own, and hands it back on the loop's.
func (l *loop) startJob(job part.Job) {
	ctx, cancel := context.WithCancel(l.ctx)
	l.jobs[job] = cancel
	l.workers.Go(func() {
		defer cancel()
		job.Run(ctx)
		if l.afterJob != nil {
			l.afterJob()
		}
		l.post(func() {
			delete(l.jobs, job)
			l.finishJob(job)
		})
	})
}

func (l *loop) stop() {
	l.cancel()
	l.workers.Wait()
}
