package load

import (
	"context"
	"math"
	"net/http"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/validate"
)

// trunks is a loss system on the fake clock, for which Erlang's formula gives the blocking.
type trunks struct {
	count int
	fail  func() error

	mu   sync.Mutex
	busy map[string]time.Time
}

func (s *trunks) Request(_ context.Context, requests []client.Request, _ bool) (d client.Decision, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.fail != nil {
		if err := s.fail(); err != nil {
			return d, err
		}
	}
	for id, end := range s.busy {
		if end.Before(time.Now()) {
			delete(s.busy, id)
		}
	}
	for _, r := range requests {
		if len(s.busy) == s.count {
			d.Blocked = append(d.Blocked, client.Blocked{ID: r.ID})
			continue
		}
		s.busy[r.ID] = time.Now().Add(r.Duration)
		d.Admitted = append(d.Admitted, client.Flow{ID: r.ID})
	}
	return d, nil
}

func (s *trunks) Flows(context.Context, client.FlowQuery) (list client.FlowList, _ error) {
	for id := range s.busy {
		list.Flows = append(list.Flows, client.Flow{ID: id, State: client.Active})
	}
	return list, nil
}

func (s *trunks) Release(_ context.Context, id string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.busy, id)
	return nil
}

func newTrunks(count int) *trunks { return &trunks{count: count, busy: map[string]time.Time{}} }

func options(t *testing.T) Options {
	t.Helper()
	traffic, err := Uniform(threeSwitches)
	if err != nil {
		t.Fatal(err)
	}
	mix, err := ParseMix("1:75%, 100:25%")
	if err != nil {
		t.Fatal(err)
	}
	return Options{Traffic: traffic, Rate: 2, Hold: 2 * time.Second, Bandwidth: Range{1e6, 2e6}, Priorities: mix, Seed: 1}
}

func TestBlockingMatchesErlangB(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o, system := options(t), newTrunks(5)
		o.Requests = 20_000
		r, err := Run(t.Context(), system, o)
		if err != nil || r.Requests != o.Requests || r.Admitted+r.Blocked != o.Requests || len(system.busy) > 0 {
			t.Fatalf("error %v, report %+v, %d flows left", err, r, len(system.busy))
		}
		const erlangB = 0.1991 // 4 Erlangs on 5 trunks
		if math.Abs(r.Blocking-erlangB) > 0.015 {
			t.Errorf("blocking %.4f, want about %.4f", r.Blocking, erlangB)
		}
		if high := r.Priorities[0]; high.Priority != 100 || math.Abs(float64(high.Requests)/float64(o.Requests)-0.25) > 0.01 {
			t.Errorf("the first row is %+v, want a quarter of the requests at priority 100", high)
		}
	})
}

func TestTimeOrAnInterruptEndsTheRunAndReleasesItsFlows(t *testing.T) {
	for _, limits := range []struct{ run, interrupt time.Duration }{{time.Minute, time.Hour}, {time.Hour, time.Minute}} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), limits.interrupt)
			defer cancel()
			o, system := options(t), newTrunks(1000)
			o.Duration, o.Hold = limits.run, time.Hour
			r, err := Run(ctx, system, o)
			if err != nil || r.Admitted < 90 || r.Admitted > 150 || r.Seconds > 60 || len(system.busy) > 0 {
				t.Errorf("%v: error %v, report %+v, %d flows left", limits, err, r, len(system.busy))
			}
		})
	}
}

func TestAPassingFaultIsCountedAndARefusalStopsTheRun(t *testing.T) {
	for status, wantRequests := range map[int]int{http.StatusServiceUnavailable: 10, http.StatusForbidden: 3} {
		synctest.Test(t, func(t *testing.T) {
			o, system, calls := options(t), newTrunks(1000), 0
			o.Requests = 10
			system.fail = func() error {
				if calls++; calls == 3 {
					return &client.Error{Problem: client.Problem{Status: status, Detail: "not now"}}
				}
				return nil
			}
			r, err := Run(t.Context(), system, o)
			var out strings.Builder
			if r.WriteText(&out) != nil || !strings.Contains(out.String(), "Latest failure: not now") {
				t.Errorf("%d: printed %s", status, &out)
			}
			if r.Requests != wantRequests || r.Failed != 1 || (err != nil) != (status == http.StatusForbidden) {
				t.Errorf("%d: error %v, report %+v", status, err, r)
			}
		})
	}
}

func TestASeedRepeatsItsRequestsWithOtherIDsAndPorts(t *testing.T) {
	first, second := newArrivals(options(t)), newArrivals(options(t))
	first.run, second.run = math.MaxUint32, ports*ports-100
	matches := map[client.Match]bool{}
	for range 2 * ports {
		a, b := first.next(), second.next()
		if err := validate.Request(b); err != nil || a.ID == b.ID || matches[b.Match] || b.Bandwidth < 1e6 || b.Bandwidth > 2e6 {
			t.Fatalf("error %v in %+v, or it repeats an id or a match", err, b)
		}
		matches[b.Match] = true
		if a.ID, a.Match = b.ID, b.Match; a != b {
			t.Fatalf("%+v differs from %+v", a, b)
		}
	}
}
