package controller

import (
	"context"
	"sync"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/server/metrics"
	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

const (
	tickInterval = 100 * time.Millisecond
	// Up to eventsPerSettle events share one round of barriers and one write to the store.
	eventsPerSettle = 512
)

// engine is the controller's state for one term of leadership. Only the goroutine in run touches it.
type engine struct {
	owner   *Controller
	log     *zap.Logger
	metrics *metrics.Metrics
	config  *config.Config
	term    store.Term
	since   time.Time
	// eventAt is the time of the latest round of events.
	eventAt time.Time
	// flowLogs keeps thousands of decisions a second off the terminal; unlogged counts those left out.
	flowLogs *rate.Limiter
	unlogged int

	graph  *network.Graph
	ledger *network.Ledger
	router routing.Router
	core   *admission.Core

	switchState
	cableState
	hostState
	treeState
	flowState
	rolloutState
	wireState
	solverState
	saveState
	learningState
	steeringState
	recovery

	inbox   chan func()
	packets chan packet
	// ctx ends with the term.
	ctx     context.Context
	cancel  context.CancelFunc
	workers sync.WaitGroup
}

func newEngine(ctx context.Context, c *Controller, term store.Term) (*engine, error) {
	e := &engine{
		owner: c, log: c.log, metrics: c.metrics, config: c.config.Load(), term: term, since: time.Now(), eventAt: time.Now(), graph: &network.Graph{},
		switchState: newSwitchState(), cableState: newCableState(), hostState: newHostState(), treeState: newTreeState(),
		flowState: newFlowState(), rolloutState: newRolloutState(), solverState: newSolverState(),
		saveState: newSaveState(),
		flowLogs:  rate.NewLimiter(50, 200), inbox: make(chan func(), 1024), packets: make(chan packet, 1024),
	}
	shares := make([]float64, len(e.config.Classes))
	for i, class := range e.config.Classes {
		shares[i] = class.Share
	}
	var err error
	if e.ledger, err = network.NewClassLedger(e.graph, shares); err != nil {
		return nil, err
	}
	if e.router, err = routing.New(e.config.Routing.Router, e.ledger, routerOptions(e.config)); err != nil {
		return nil, err
	}
	e.core = admission.New(e.ledger, e.admissionOptions())
	e.ctx, e.cancel = context.WithCancel(ctx)
	return e, nil
}

func (e *engine) run() error {
	ticker := time.NewTicker(tickInterval)
	defer ticker.Stop()
	for {
		e.settle()
		select {
		case <-e.ctx.Done():
			e.saveAtExit()
			return nil
		case <-e.term.Lost():
			return store.ErrTermOver
		case <-ticker.C:
			e.tick(time.Now())
		case event := <-e.inbox:
			event()
		case p := <-e.packets:
			e.handlePacket(p)
		}
		e.eventAt = time.Now()
		for range min(len(e.inbox), eventsPerSettle) {
			(<-e.inbox)()
		}
	}
}

// settle draws the consequences of the latest events, the most urgent first.
func (e *engine) settle() {
	e.endRecovery()
	if !e.recovering {
		e.syncLinks()
		e.followHosts()
		e.takeOrders()
		e.apply(e.core.Resume(), forRoom)
		e.startSolver()
	}
	e.cutOver()
	e.meterLinks()
	e.flushSwitches()
	e.startSave()
	if e.growTrees() {
		e.flushSwitches()
	}
}

func (e *engine) tick(now time.Time) {
	for _, sw := range e.nodes {
		e.tendSwitch(sw, now)
	}
	e.tendCables(now)
	e.tendRoutes(now)
	e.tendLinkMeters()
	if !e.recovering {
		e.sweepStrays()
		e.tendHosts(now)
		e.tendFlows(now)
		e.tendBackground(now)
		e.tendLearners(now)
		e.tendSteering(now)
	}
}

// post hands an event to the engine's goroutine, and reports false if the term is over.
func (e *engine) post(event func()) bool {
	select {
	case e.inbox <- event:
		return true
	case <-e.ctx.Done():
		return false
	}
}

// after runs an event on the engine's goroutine when the time has come.
func (e *engine) after(delay time.Duration, event func()) *time.Timer {
	return time.AfterFunc(delay, func() { e.post(event) })
}

// offload runs slow work on a goroutine of its own, and the event that it returns on the engine's.
func (e *engine) offload(work func() (then func())) {
	e.workers.Go(func() { e.post(work()) })
}

// wake makes the engine settle again soon, after the events that wait.
func (e *engine) wake() {
	select {
	case e.inbox <- func() {}:
	default:
	}
}

func (e *engine) stop() {
	e.cancel()
	e.workers.Wait()
}

// clock is the time that routers see.
func (e *engine) clock() time.Duration { return time.Since(e.since) }
