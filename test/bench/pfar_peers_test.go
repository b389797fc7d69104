package bench

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// mipPeer is a general solver, with a limit of 10 s.
type mipPeer struct {
	format  pfar.ModelFormat
	command []string
}

var (
	mipPeers = []mipPeer{
		{pfar.CPLEXFormat, []string{"cbc", "model.lp", "sec", "10", "solve"}},
		{pfar.LPSolveFormat, []string{"lp_solve", "-S1", "-timeout", "10", "model.lp"}},
	}
	mipObjective = regexp.MustCompile(`(?:objective function|Objective value):\s+(\S+)`)
)

// solve returns the objective that the peer reports, or 0 if it has no plan.
func (peer mipPeer) solve(ctx context.Context, p pfar.Problem, dir string) (float64, error) {
	var model bytes.Buffer
	if err := errors.Join(pfar.WriteModel(&model, p, peer.format, 0), os.WriteFile(filepath.Join(dir, "model.lp"), model.Bytes(), 0o600)); err != nil {
		return 0, err
	}
	// Both overrun their own limits on large models.
	ctx, cancel := context.WithTimeout(ctx, 45*time.Second)
	defer cancel()
	command := exec.CommandContext(ctx, peer.command[0], peer.command[1:]...)
	command.Dir = dir
	said, err := command.Output()
	if found := mipObjective.FindSubmatch(said); found != nil {
		objective, err := strconv.ParseFloat(string(found[1]), 64)
		return math.Round(objective), err
	}
	if _, ran := errors.AsType[*exec.ExitError](err); ran {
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
	)
	for i, peer := range mipPeers {
		dir := b.TempDir()
		peers.Go(func() { objectives[i], failures[i] = peer.solve(b.Context(), p, dir) })
	}
	peers.Wait()
	if err := errors.Join(failures...); err != nil {
		b.Fatal(err)
	}
	byName := map[string]float64{}
	for i, peer := range mipPeers {
		byName[peer.command[0]] = objectives[i]
	}
	return byName
}

// BenchmarkPFARPeers gives Sluice 1 s, and CBC and lp_solve 10 s, on generated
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
