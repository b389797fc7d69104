package controller

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/routing"
)

// runMismatched offers three busy links their own traffic, and s1 a choice: cross
// all three, or take a thin detour. It returns the share of all requests that was
// admitted in the second half of the run, and how often s1 ends up crossing.
func runMismatched(t *testing.T, goal string) (admitted, crossing float64) {
	onRig(t, "s1-s2 s2-s3 s3-s4 s1-s5 s5-s6 s6-s7 s7-s4", func(r *rig) {
		r.logLevel = zap.WarnLevel
		r.settings.Links = []client.Capacity{{Between: [2]string{"s5", "s6"}, Capacity: 2 * mega}}
		r.settings.Routing.Goal, r.settings.Routing.FinalRefusal = goal, true
		r.settings.Routing.Options.Attempts, r.settings.Routing.Options.Reservation = 1, routing.NoReservation
		r.settings.Admission.MaxHops, r.settings.Background.Interval = 4, 2*time.Second
	}, func(r *rig) {
		const requests = 4000
		random := rand.New(rand.NewPCG(1, 1))
		for i := range requests {
			ends := [][2]string{{"h1", "h2"}, {"h2", "h3"}, {"h3", "h4"}, {"h1", "h4"}}[random.IntN(4)]
			request := r.udp(fmt.Sprint(i), ends[0], ends[1], uint16(1+i), mega, 1)
			request.Duration = time.Millisecond + time.Duration(random.ExpFloat64()*float64(time.Second))
			time.Sleep(time.Duration(random.ExpFloat64() * float64(time.Second) / 40))
			if decision := r.decide(request); i >= requests/2 {
				admitted += float64(len(decision.Admitted)) / (requests / 2)
			}
		}
		learnt, err := r.RouteTrees(r.Context(), "s1", "s4", "")
		r.must(err)
		for _, tree := range learnt.Trees {
			if tree.Paths[0][1] == "s2" {
				crossing += tree.Probability
			}
		}
	})
	return admitted, crossing
}

// TestSteeredLearnersSpareOthers follows section 5 of the report on load shared sequential routing.
func TestSteeredLearnersSpareOthers(t *testing.T) {
	selfish, selfishCrossing := runMismatched(t, "ue")
	steered, steeredCrossing := runMismatched(t, "sys")
	t.Logf("selfish: %.3f admitted, %.2f crossing; steered: %.3f, %.2f", selfish, selfishCrossing, steered, steeredCrossing)
	if steered < selfish+0.01 || steeredCrossing > selfishCrossing/2 {
		t.Error("steering gained too little")
	}
}

func TestRouteTreesAreShownByName(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		r.admit(r.udp("f", "h1", "h4", 1, mega, 1))
		pairs, err := r.LearntPairs(r.Context(), 10)
		r.must(err)
		var total float64
		for _, tree := range pairs[0].Trees {
			total += tree.Probability
		}
		if len(pairs) != 1 || pairs[0].Src != "s1" || pairs[0].Dst != "s4" || total < 0.999 || total > 1.001 {
			r.Errorf("%+v", pairs)
		}
	})
}
