package controller

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

// startRequest makes a request without waiting for the answer.
func (r *rig) startRequest(request client.Request) <-chan client.Decision {
	answer := make(chan client.Decision, 1)
	go func() {
		decision, _ := r.Request(r.Context(), []client.Request{request}, false)
		answer <- decision
	}()
	r.wait(0)
	return answer
}

func slowWrites(r *rig) {
	r.beforeWrite = func(store.Term, []store.Change) error {
		time.Sleep(100 * time.Millisecond)
		return nil
	}
}

func TestRefusedMeterOfAnErasedRouteLeavesTheOtherMeters(t *testing.T) {
	onRig(t, "s1-s2", nil, func(r *rig) {
		r.admit(r.udp("running", "h1", "h2", 1, mega, 1))
		s1 := r.switches["s1"]
		s1.LimitMeters(len(s1.Meters()))
		s1.Stall()
		answer := r.startRequest(r.udp("brief", "h1", "h2", 2, mega, 1))
		go func() { _ = r.Release(r.Context(), "brief") }()
		<-answer
		s1.Resume()
		r.wait(time.Second)
		if f := r.expect("running", client.Active); !f.Enforced || r.mods().Refused == 0 {
			r.Errorf("enforced: %v, after %d refusals", f.Enforced, r.mods().Refused)
		}
	})
}

func TestFirstSwitchThatDiesBeforeTheCutoverFailsTheRequest(t *testing.T) {
	onRig(t, "s1-s2", slowWrites, func(r *rig) {
		r.admit(r.udp("known", "h1", "h2", 1, mega, 1))
		// The route is prepared at once, and the cutover waits for the store.
		answer := r.startRequest(r.udp("late", "h1", "h2", 2, mega, 1))
		r.switches["s1"].Disconnect()
		if decision := <-answer; len(decision.Failed) != 1 {
			r.Errorf("%+v", decision)
		}
		if _, err := r.Flow(r.Context(), "late"); !errors.Is(err, client.ErrNotFound) {
			r.Errorf("the failed request is still there: %v", err)
		}
	})
}

func TestReloadedProtectionReachesRunningFlows(t *testing.T) {
	onRig(t, diamond, func(r *rig) { r.settings.Background.Interval = 0 }, func(r *rig) {
		r.admit(r.udp("high", "h1", "h4", 1, mega, 100), r.udp("low", "h1", "h4", 2, mega, 1))
		for _, from := range []int64{100, 0} {
			r.settings.Admission.ProtectFrom = from
			r.must(r.Reload(r.Context(), r.settings))
			r.wait(time.Millisecond)
			high, low := r.expect("high", client.Active), r.expect("low", client.Active)
			if protected := high.Backup != nil; protected != (from > 0) || low.Backup != nil || r.status().UnprotectedFlows > 0 {
				r.Errorf("protecting from %d, the backups are %v and %v", from, high.Backup, low.Backup)
			}
		}
	})
}

func TestDryRunKnowsThatRefusalsAreFinal(t *testing.T) {
	onRig(t, "s1-s2", func(r *rig) {
		r.settings.Routing.FinalRefusal, r.settings.Routing.Options.Reservation = true, routing.NoReservation
	}, func(r *rig) {
		r.admit(r.udp("low", "h1", "h2", 1, 8*mega, 1))
		for _, dryRun := range []bool{true, false} {
			decision, err := r.Request(r.Context(), []client.Request{r.udp("high", "h1", "h2", 2, 8*mega, 100)}, dryRun)
			if r.must(err); len(decision.Blocked) != 1 || len(decision.Preempted) > 0 {
				r.Errorf("dry run %v: %+v", dryRun, decision)
			}
		}
	})
}

func TestCapacityBehindAFailedWriteOutlivesARestart(t *testing.T) {
	var failNext atomic.Bool
	onRig(t, "s1-s2", func(r *rig) {
		r.beforeWrite = func(store.Term, []store.Change) error {
			if !failNext.Swap(false) {
				return nil
			}
			time.Sleep(100 * time.Millisecond)
			return errors.New("no space left on device")
		}
	}, func(r *rig) {
		set := func(capacity network.Bandwidth) error {
			return r.SetCapacities(r.Context(), []client.Capacity{{Between: [2]string{"s1", "s2"}, Capacity: capacity}})
		}
		failNext.Store(true)
		first := make(chan error, 1)
		go func() { first <- set(5 * mega) }()
		r.wait(time.Millisecond)
		r.must(set(7 * mega))
		if err := <-first; !errors.Is(err, client.ErrUnavailable) {
			r.Fatalf("the first write gave %v", err)
		}
		r.wait(time.Second)
		r.crash()
		r.connectAll()
		r.wait(time.Second)
		if got := r.topology().Links[0].Capacity; got != 7*mega {
			r.Errorf("the link has %s, want 7M", got)
		}
	})
}

// goroutinesInBubbles counts those of the running rig, and no others.
func goroutinesInBubbles() int {
	stacks := make([]byte, 1<<22)
	return strings.Count(string(stacks[:runtime.Stack(stacks, true)]), "synctest bubble")
}

func TestDryRunsLeaveNothingBehindTheirClients(t *testing.T) {
	const solverTakes, runs = time.Second, 50
	onRig(t, diamond, func(r *rig) { r.solverTakes = func() { time.Sleep(solverTakes) } }, func(r *rig) {
		r.wait(5 * solverTakes) // links wait for their shapers to be read, which is a job too
		r.fill()
		high := []client.Request{r.udp("high", "h1", "h4", 3, 8*mega, 100)}
		before := goroutinesInBubbles()
		ctx, cancel := context.WithTimeout(r.Context(), 10*time.Millisecond)
		defer cancel()
		var clients sync.WaitGroup
		for range runs {
			clients.Go(func() { _, _ = r.Request(ctx, high, true) })
		}
		clients.Wait()
		r.wait(time.Millisecond)
		if extra := goroutinesInBubbles() - before; extra > runs/10 {
			r.Errorf("%d dry runs left %d goroutines", runs, extra)
		}
		start := time.Now()
		if r.must(errorOf(r.Request(r.Context(), high, true))); time.Since(start) > 2*solverTakes {
			r.Errorf("the next took %v, behind those that nobody waits for", time.Since(start))
		}
	})
}

func TestSwitchesThatAreGoneAreFreed(t *testing.T) {
	onRig(t, "s1-s2", nil, func(r *rig) {
		for dpid := range uint64(5) {
			var elsewhere emulate.Network
			visitor := elsewhere.AddSwitch("visitor", 100+dpid)
			elsewhere.AddHost("guest", visitor)
			r.connect(visitor)
			r.wait(time.Second)
			elsewhere.Close()
			for len(r.topology().Switches) > 2 {
				r.wait(time.Minute)
			}
		}
		nodes, err := ask(r.Context(), r.Controller, func(l *loop) (int, error) { return l.topology.Graph().NumNodes(), nil })
		if r.must(err); nodes != 3 {
			r.Errorf("the graph has %d nodes, want 2 and the one that the visitors shared", nodes)
		}
	})
}
