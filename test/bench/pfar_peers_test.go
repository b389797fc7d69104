package bench

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// mipPeer is a general solver, with one thread, eight paths a flow and a limit of 10 s.
type mipPeer struct {
	name    string
	format  pfar.ModelFormat
	command func(model string) []string
}

var (
	highsPeer = mipPeer{"highs", pfar.CPLEXFormat, func(model string) []string { return []string{"node", "testdata/highs/solve.js", model, "10"} }}
	mipPeers  = []mipPeer{
		highsPeer,
		{"cbc", pfar.CPLEXFormat, func(model string) []string { return []string{"cbc", model, "sec", "10", "solve"} }},
		{"lp_solve", pfar.LPSolveFormat, func(model string) []string { return []string{"lp_solve", "-S1", "-timeout", "10", model} }},
	}
	mipObjective = regexp.MustCompile(`(?:objective function|Objective value):\s+(\S+)`)
)

// solve returns the objective that the peer reports, or 0 if it has no plan. It logs
// the peer's CPU time, which is short of the limit where a busy machine has starved it.
func (peer mipPeer) solve(b *testing.B, p pfar.Problem, dir string) (float64, error) {
	var model bytes.Buffer
	file := filepath.Join(dir, "model.lp")
	if err := errors.Join(pfar.WriteModel(&model, p, peer.format, 0), os.WriteFile(file, model.Bytes(), 0o600)); err != nil {
		return 0, err
	}
	// They overrun their own limits on large models.
	ctx, cancel := context.WithTimeout(b.Context(), 45*time.Second)
	defer cancel()
	command := peer.command(file)
	run := exec.CommandContext(ctx, command[0], command[1:]...)
	said, err := run.Output()
	if run.ProcessState != nil {
		b.Logf("%s had %.1f s of CPU time", peer.name, (run.ProcessState.UserTime() + run.ProcessState.SystemTime()).Seconds())
	}
	if found := mipObjective.FindSubmatch(said); found != nil {
		objective, err := strconv.ParseFloat(string(found[1]), 64)
		return math.Round(objective), err
	}
	if exit, ran := errors.AsType[*exec.ExitError](err); ran {
		// A peer that finds nothing is quiet about it. One that is not installed properly is not.
		if len(exit.Stderr) > 0 && ctx.Err() == nil {
			return 0, fmt.Errorf("%s: %w: %s", peer.name, err, exit.Stderr)
		}
		return 0, nil
	}
	return 0, err
}

// racePeers runs the peers side by side, a core each, and returns their objectives by name.
func racePeers(b *testing.B, p pfar.Problem) map[string]float64 {
	var (
		objectives = make([]float64, len(mipPeers))
		failures   = make([]error, len(mipPeers))
		peers      sync.WaitGroup
		cores      = make(chan struct{}, runtime.NumCPU())
	)
	for i, peer := range mipPeers {
		dir := b.TempDir()
		peers.Go(func() {
			cores <- struct{}{}
			objectives[i], failures[i] = peer.solve(b, p, dir)
			<-cores
		})
	}
	peers.Wait()
	if err := errors.Join(failures...); err != nil {
		b.Fatal(err)
	}
	byName := map[string]float64{}
	for i, peer := range mipPeers {
		byName[peer.name] = objectives[i]
	}
	return byName
}

// BenchmarkPFARPeers gives Sluice 1 s, and HiGHS, CBC and lp_solve 10 s, on generated
// instances. All figures are percentages of Sluice's bound.
func BenchmarkPFARPeers(b *testing.B) {
	for _, instance := range []struct {
		name    string
		problem pfar.Problem
	}{
		{"Waxman12x200", waxmanInstance(b, 12, 200)},
		{"Waxman40x1000", waxmanInstance(b, 40, 1000)},
		{"Waxman100x3000", waxmanInstance(b, 100, 3000)},
		{"Star50", starInstance(b, 50)},
	} {
		b.Run(instance.name, func(b *testing.B) {
			plan, _ := timedPlan(b, instance.problem, pfar.Options{Budget: time.Second})
			b.ReportMetric(percentOf(plan.Objective, plan.Bound), "%auto-1s")
			for name, o := range map[string]pfar.Options{
				"%auto-100ms": {Budget: 100 * time.Millisecond},
				"%ilp-1s":     {Solver: pfar.ILP},
				"%ga-1s":      {Solver: pfar.GA},
				"%greedy":     {Solver: pfar.Greedy},
			} {
				other, _ := timedPlan(b, instance.problem, o)
				b.ReportMetric(percentOf(other.Objective, plan.Bound), name)
			}
			for name, objective := range racePeers(b, instance.problem) {
				b.ReportMetric(percentOf(objective, plan.Bound), "%"+name+"-10s")
			}
		})
	}
}

// pfarReference is an instance's entry in reference.json: its LP bound, and what the peers reach in 10 s.
type pfarReference struct {
	Bound, HiGHS, CBC float64
	LPSolve           float64 `json:"lp_solve"`
}

// BenchmarkPFARReference holds Sluice to its targets on the instances in
// SLUICE_PFAR_DIR. Percentages are of the LP bound recorded there.
func BenchmarkPFARReference(b *testing.B) {
	folder := os.Getenv("SLUICE_PFAR_DIR")
	if folder == "" {
		b.Skip("SLUICE_PFAR_DIR does not name a folder of instances with a reference.json")
	}
	var references map[string]pfarReference
	data, err := os.ReadFile(filepath.Join(folder, "reference.json"))
	if err := errors.Join(err, json.Unmarshal(data, &references)); err != nil {
		b.Fatal(err)
	}
	for name, reference := range references {
		instance, err := netfile.ReadInstance(filepath.Join(folder, name+".json"), netfile.Options{})
		if err != nil {
			b.Fatal(err)
		}
		b.Run(name+"/Sluice", func(b *testing.B) { meetPFARTargets(b, instance.Problem, reference, strings.HasPrefix(name, "star")) })
		b.Run(name+"/Peers", func(b *testing.B) {
			for name, objective := range racePeers(b, instance.Problem) {
				b.ReportMetric(percentOf(objective, reference.Bound), "%"+name+"-10s")
			}
		})
	}
}

func meetPFARTargets(b *testing.B, p pfar.Problem, reference pfarReference, star bool) {
	plan, _ := timedPlan(b, p, pfar.Options{Budget: time.Second})
	quick, _ := timedPlan(b, p, pfar.Options{Budget: 100 * time.Millisecond})
	best := max(reference.HiGHS, reference.CBC, reference.LPSolve)
	b.ReportMetric(float64(plan.Objective), "auto-1s")
	b.ReportMetric(best, "best-peer")
	instant := medianObjective(b, p, 10*time.Millisecond)
	b.ReportMetric(percentOf(instant, best), "%peer-in-10ms")
	if len(p.Flows) <= 1000 && float64(instant) < best {
		b.Errorf("%d in 10 ms; want the best peer's %.0f", instant, best)
	}
	b.ReportMetric(percentOf(quick.Objective, reference.Bound), "%auto-100ms")
	b.ReportMetric(percentOf(plan.Bound, reference.Bound), "%bound")

	wanted, wantedQuickly := best, 0.0
	if star {
		wanted, wantedQuickly = 0.9999*best, 0.998*reference.Bound
	} else if len(p.Flows) <= 1000 {
		wantedQuickly = 0.985 * reference.Bound
	}
	if float64(plan.Objective) < wanted || float64(quick.Objective) < wantedQuickly || float64(plan.Bound) > 1.005*reference.Bound {
		b.Errorf("%d in 1 s, %d in 100 ms and a bound of %d; want %.0f, %.0f and %.0f", plan.Objective, quick.Objective, plan.Bound, wanted, wantedQuickly, reference.Bound)
	}
}

// medianObjective evens out what the scheduler does to a short run.
func medianObjective(b *testing.B, p pfar.Problem, budget time.Duration) int64 {
	objectives := make([]int64, 11)
	for seed := range objectives {
		plan, _ := timedPlan(b, p, pfar.Options{Budget: budget, Seed: uint64(seed)})
		objectives[seed] = plan.Objective
	}
	slices.Sort(objectives)
	return objectives[len(objectives)/2]
}

// BenchmarkPFARHeavyTail gives Sluice 1 s and HiGHS 10 s, where flows are as large as links.
func BenchmarkPFARHeavyTail(b *testing.B) {
	for _, nodes := range []int{10, 15, 26} {
		b.Run(fmt.Sprintf("Waxman%d", nodes), func(b *testing.B) {
			p := heavyTailed(b, nodes)
			plan, _ := timedPlan(b, p, pfar.Options{Budget: time.Second})
			peer, err := highsPeer.solve(b, p, b.TempDir())
			if err != nil {
				b.Fatal(err)
			}
			gap := 100 - percentOf(plan.Objective, plan.Bound)
			b.ReportMetric(float64(plan.Objective), "auto-1s")
			b.ReportMetric(peer, "highs-10s")
			b.ReportMetric(gap, "gap-%")
			if float64(plan.Objective) < peer || nodes <= 15 && gap > 3 {
				b.Errorf("%d with a gap of %.2f%%; want HiGHS's %.0f, and at most 3%% up to 15 nodes", plan.Objective, gap, peer)
			}
		})
	}
}

// heavyTailed has as many flows as pairs, from a twentieth of a link to a whole one,
// with priorities of 1, 10 and 100 for 70, 20 and 10% of them.
func heavyTailed(b *testing.B, nodes int) pfar.Problem {
	p, random := waxmanInstance(b, nodes, nodes*(nodes-1)), rand.New(rand.NewPCG(1, 1))
	for link := range network.LinkID(p.Graph.NumLinks()) {
		p.Graph.SetCapacity(link, 1000*network.Mbps)
	}
	for f := range p.Flows {
		p.Flows[f].Bandwidth = network.Bandwidth(50*math.Pow(20, random.Float64())) * network.Mbps
		p.Flows[f].Priority = []int64{1, 1, 1, 1, 1, 1, 1, 10, 10, 100}[random.IntN(10)]
	}
	return p
}
