package controller

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

func TestFlowsReturnAfterARepairWithoutLoss(t *testing.T) {
	onRig(t, "s1-s2 s2-s3 s3-s4 s4-s5 s5-s6 s6-s1", nil, func(r *rig) {
		protected := r.udp("safe", "h1", "h2", 2, 3*mega, 1)
		protected.Protect = true
		flows := []client.Flow{r.admit(r.udp("plain", "h1", "h2", 1, 3*mega, 1)), r.admit(protected)}
		r.cables["s1-s2"].Cut()
		r.wait(time.Second)
		detour := r.expect("plain", client.Active).Path
		r.cables["s1-s2"].Restore()
		r.wait(time.Second)
		r.net.OnChange(func(*emulate.Switch, openflow.Message) {
			for _, f := range flows {
				trace := r.trace(f)
				if trace.Outcome != emulate.Delivered {
					r.Errorf("%s: %v", f.ID, trace)
				}
			}
		})
		r.wait(2 * r.settings.Background.Interval)
		for _, f := range flows {
			back := r.expect(f.ID, client.Active)
			if len(detour) != 6 || !slices.Equal(back.Path, f.Path) || !slices.Equal(back.Backup, f.Backup) {
				r.Errorf("%s ran on %v, and then on %v with the backup %v", f.ID, detour, back.Path, back.Backup)
			}
		}
		moves := r.counter("sluice_flow_moves_total", "shorter")
		if moves != 2 {
			r.Errorf("counted %v moves", moves)
		}
	})
}

func TestConcurrentRequestsReportEachVictimOnce(t *testing.T) {
	for _, solver := range []pfar.Solver{pfar.Auto, pfar.GA} {
		onRig(t, diamond, func(r *rig) { r.settings.Admission.Solver = solver }, func(r *rig) {
			for port := range uint16(20) {
				r.admit(r.udp(fmt.Sprint("low", port), "h1", "h4", 1+port, mega, 1))
			}
			var reported atomic.Int64
			var clients sync.WaitGroup
			random := rand.New(rand.NewPCG(1, 2))
			for port := range uint16(12) {
				request := r.udp(fmt.Sprint("high", port), "h1", "h4", 100+port, mega, 10+random.Int64N(90))
				clients.Go(func() {
					decision, err := r.Request(r.Context(), []client.Request{request}, false)
					if err != nil || len(decision.Admitted) != 1 {
						r.Errorf("%s: got %+v and %v", solver, decision, err)
					}
					reported.Add(int64(len(decision.Preempted)))
				})
			}
			clients.Wait()
			counted := r.counter("sluice_flow_preemptions_total", "")
			if reported.Load() != 12 || counted != 12 {
				r.Errorf("%s: the answers name %d victims and the metric %v, want 12", solver, reported.Load(), counted)
			}
		})
	}
}
