package sim

import (
	"math"
	"testing"

	"github.com/sluice-sdn/sluice/routing"
)

// shortened returns a scenario with the given routers and length.
func shortened(t *testing.T, name string, requests, runs int, routers ...string) Config {
	t.Helper()
	c, err := FindScenario(name)
	if err != nil {
		t.Fatal(err)
	}
	c.Requests, c.Runs, c.Warmup, c.Seed = requests, runs, 0, 1
	c.Routers = Routers(c.Routers[0].Options, routers...)
	return c
}

// skipIfShort is for tests that simulate millions of requests, which takes minutes under the race detector.
func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("a long simulation")
	}
}

func TestLSSRSection5DirectRoutingMatchesErlangB(t *testing.T) {
	got := mustSimulate(t, shortened(t, "four-node", 400_000, 2, "spf"))[0]
	if math.Abs(got.Blocking-0.0541) > 0.002 {
		t.Errorf("blocking = %.4f, want 0.0541", got.Blocking)
	}
}

// A tree with both alternates admits whatever a shorter one does, so at the equilibrium only those two are used.
func TestLSSRSection5LRIApproachesTheUserEquilibrium(t *testing.T) {
	skipIfShort(t)
	shares := mustSimulate(t, shortened(t, "four-node", 2_000_000, 1, "lri"))[0].Shares
	if full := shares[3].Probability + shares[4].Probability; full < 0.9 {
		t.Errorf("shares = %v, want over 0.9 on the last two trees", shares)
	}
}

func TestReportTable1NSFnet(t *testing.T) {
	skipIfShort(t)
	table1 := map[string]float64{"lri": .9891, "lrep": .9890, "exp3p": .9888, "stt": .9906, "rls": .9912}
	c := shortened(t, "nsfnet", 300_000, 2, "spf", "lri", "lrep", "exp3p", "stt", "rls", "price")
	c.Noise = 0 // two runs would not average it out
	results, leastBlocking := mustSimulate(t, c), 1.0
	if spf := results[0].Admissibility; spf < .945 || spf > .965 {
		t.Errorf("spf admits %.4f, want .945 to .965", spf)
	}
	for _, got := range results[1:6] {
		leastBlocking = min(leastBlocking, got.Blocking)
		if want := table1[got.Router]; math.Abs(got.Admissibility-want) > .005 {
			t.Errorf("%s admits %.4f, want %.4f", got.Router, got.Admissibility, want)
		}
	}
	if price := results[6].Blocking; price > 0.75*leastBlocking {
		t.Errorf("price blocks %.4f, want a quarter less than %.4f", price, leastBlocking)
	}
}

func TestReportFig7LearnersLeaveAClosedShortestPathAndSTTCannot(t *testing.T) {
	results := mustSimulate(t, shortened(t, "eleven-node", 1, 1, "stt", "lrep"))
	late := func(r Result) (sum float64) {
		for _, sample := range r.Series[60:] {
			sum += sample.Blocking / 40
		}
		return sum
	}
	if stt, lrep := late(results[0]), late(results[1]); lrep > 0.75*stt {
		t.Errorf("after the change lrep blocks %.4f and stt %.4f", lrep, stt)
	}
}

func TestLMIRSection4BlocksAboutAsLittleAsMIRA(t *testing.T) {
	skipIfShort(t)
	results := mustSimulate(t, shortened(t, "waxman-30-dense", 30_000, 2, "mira", "lmir"))
	if mira, lmir := results[0].Blocking, results[1].Blocking; mira == 0 || math.Abs(lmir-mira) > 0.02 {
		t.Errorf("lmir blocks %.4f and mira %.4f", lmir, mira)
	}
}

func TestEveryScenarioIsValid(t *testing.T) {
	for _, scenario := range Scenarios() {
		c := scenario.Config()
		c.Routers = append(c.Routers, Routers(routing.Options{}, routing.Names()...)...)
		if err := c.Check(); err != nil {
			t.Errorf("%s: %v", scenario.Name, err)
		}
	}
}
