package controller

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
)

var modelSeeds = flag.Int("model.seeds", 6, "random histories for TestModel")

const (
	modelNetwork    = "s1-s2 s1-s2' s2-s3 s3-s4 s4-s5 s5-s6 s6-s1 s2-s5 s3-s6 s4-s6" // any two cuts leave it connected
	modelBursts     = 24
	stepsPerBurst   = 12
	modelPatience   = time.Minute
	modelFlowLimit  = 24
	solverTakesUpTo = 30 * time.Millisecond
)

// model throws bursts of random steps at a controller. No step waits for the one
// before, so requests, solvers, writes and faults overlap. After each burst the
// faults end, and the controller must come to rest with all its promises kept.
//
// A seed fixes the steps, their times, and how long switches, solvers and writes
// take. What still varies between runs is the order of Go's maps, and of
// goroutines that wake at the same instant.
type model struct {
	*rig
	// random belongs to the test's own goroutine.
	random *rand.Rand
	// agenda holds the ends of faults, earliest first.
	agenda   []appointment
	lastPort uint16

	ctx               context.Context
	clients, watchers sync.WaitGroup

	mu sync.Mutex
	// dice time the solvers and the writes, and fail the latter.
	solverDice, storeDice *rand.Rand
	orders                map[string]*modelOrder
	capacities            map[[2]string]modelCapacity
	resizes               int
	burst                 burst
	violation             error
}

// burst is what has happened since the controller was last at rest.
type burst struct {
	// damaged is set once something but the controller has changed where packets go.
	damaged bool
	// outage is set once a switch was away for long enough to be given up.
	outage  bool
	crashed bool

	storeDelay time.Duration
	storeFails bool

	// calls counts those that are not answered yet.
	calls int
	// undisturbed flows were active at its start. interrupted says which of them lost packets.
	undisturbed map[string]bool
	interrupted map[string]error
}

type appointment struct {
	at time.Time
	do func()
}

type modelStep struct {
	name   string
	weight int
	do     func()
}

func TestModel(t *testing.T) {
	seeds := *modelSeeds
	if testing.Short() {
		seeds = min(seeds, 2)
	}
	for seed := range uint64(seeds) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			dice := func(stream uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, stream)) }
			m := &model{
				random: dice(0), solverDice: dice(1), storeDice: dice(2),
				orders: map[string]*modelOrder{}, capacities: map[[2]string]modelCapacity{},
			}
			onRig(t, modelNetwork, func(r *rig) {
				m.rig, r.beforeWrite, r.solverTakes = r, m.write, m.solve
				r.settings.Admission.Strict = seed%3 == 1
				r.settings.Background.Delay = seed%3 == 2
				r.settings.Switches.AuditInterval = 4 * time.Second
				// Unequal delays expose any change that relies on luck for its order.
				for _, sw := range r.net.Switches() {
					sw.Slow(upTo(m.random, time.Millisecond))
				}
			}, func(*rig) { m.run() })
		})
	}
}

func (m *model) run() {
	var leave func()
	m.ctx, leave = context.WithCancel(m.Context())
	defer m.watchers.Wait()
	defer m.clients.Wait()
	defer leave()
	m.net.OnChange(m.checkTransient)
	m.watchDecisions()
	m.settle()

	for number := range modelBursts {
		m.Logf("burst %d", number)
		steps := m.stepsOfBurst()
		for range stepsPerBurst {
			step := pick(m, steps)
			m.Logf("%s: %s", time.Now().Format("04:05.000000"), step.name)
			step.do()
			m.pass(upTo(m.random, pick(m, []time.Duration{time.Microsecond, time.Millisecond, time.Millisecond, 5 * time.Millisecond, 50 * time.Millisecond})))
		}
		m.settle()
		if m.random.IntN(12) == 0 {
			m.crashAtRest()
		}
	}
	for _, id := range slices.Sorted(maps.Keys(m.orders)) {
		m.release(id)
	}
	m.settle()
	m.eventually(m.checkNothingLeft)
}

// stepsOfBurst mixes the clients' calls with two kinds of fault. With all kinds
// at once, each would excuse what another has broken.
func (m *model) stepsOfBurst() (lottery []modelStep) {
	faults := []modelStep{
		{"cut or mend", 2, m.toggleCable},
		{"disconnect", 2, m.disconnect},
		{"lose a request's first switch", 4, m.loseFirstSwitch},
		{"restart a switch", 1, m.restartSwitch},
		{"stall a switch", 2, m.stallSwitch},
		{"fill a table", 3, m.fillTable},
		{"use up the meters", 5, m.fillMeters},
		{"slow the store", 3, m.slowStore},
		{"fail the store", 6, m.failStore},
		{"crash", 1, m.crashMidway},
		{"move a host", 1, m.moveHost},
		{"tamper", 1, m.tamper},
	}
	for _, step := range []modelStep{
		{"request", 10, func() { m.request(m.newRequests()) }},
		{"request and leave", 1, m.requestAndLeave},
		{"dry run", 2, m.dryRun},
		{"release", 3 + 8*(len(m.orders)/modelFlowLimit), m.releaseOne},
		{"take back a request", 2, m.takeBack},
		{"resize", 2, m.resize},
		{"spread", 1, m.spread},
		{"reload", 1, m.reload},
		pick(m, faults), pick(m, faults),
	} {
		lottery = append(lottery, slices.Repeat([]modelStep{step}, step.weight)...)
	}
	return lottery
}

func pick[T any](m *model, items []T) T { return items[m.random.IntN(len(items))] }

// upTo is exact to the nanosecond, so that two things seldom happen at the same instant.
func upTo(random *rand.Rand, limit time.Duration) time.Duration {
	return 1 + time.Duration(random.Int64N(int64(limit)))
}

func (m *model) locked(work func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	work()
}

// violate fails the test from any goroutine that holds the lock.
func (m *model) violate(format string, args ...any) {
	if m.violation == nil {
		m.violation = fmt.Errorf("at %s: %w", time.Now().Format("04:05.000000"), fmt.Errorf(format, args...))
	}
}

// later has pass do something.
func (m *model) later(delay time.Duration, do func()) {
	m.agenda = append(m.agenda, appointment{time.Now().Add(delay), do})
	slices.SortStableFunc(m.agenda, func(a, b appointment) int { return a.at.Compare(b.at) })
}

// pass lets time go by, and keeps the appointments that fall in it.
func (m *model) pass(d time.Duration) {
	end := time.Now().Add(d)
	for len(m.agenda) > 0 && !m.agenda[0].at.After(end) {
		next := m.agenda[0]
		m.agenda = m.agenda[1:]
		m.wait(time.Until(next.at))
		next.do()
	}
	m.wait(time.Until(end))
	m.locked(func() { m.must(m.violation) })
}

func (m *model) eventually(check func() error) {
	m.Helper()
	deadline := time.Now().Add(modelPatience)
	for err := check(); err != nil; err = check() {
		if time.Now().After(deadline) {
			m.Fatalf("after %v: %v", modelPatience, err)
		}
		m.pass(500*time.Millisecond + upTo(m.random, time.Millisecond))
	}
}

// settle ends a burst, checks the controller at rest, and starts the next.
func (m *model) settle() {
	for len(m.agenda) > 0 {
		m.pass(time.Until(m.agenda[0].at))
	}
	m.eventually(func() (err error) {
		m.locked(func() {
			if m.burst.calls > 0 {
				err = fmt.Errorf("%d calls have no answer", m.burst.calls)
			}
		})
		return err
	})
	m.eventually(m.checkAtRest)
	m.pass(5 * solverTakesUpTo) // a request whose client has left may still be undecided
	m.eventually(m.checkAtRest)
	m.checkPromises()

	undisturbed := map[string]bool{}
	for _, f := range m.allFlows() {
		undisturbed[f.ID] = f.State == client.Active
	}
	m.locked(func() { m.burst = burst{undisturbed: undisturbed, interrupted: map[string]error{}} })
}
