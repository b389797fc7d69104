package anneal

import (
	"math"

	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

// schedule holds the settings of a search that depend on how much work it may do.
type schedule struct {
	// Temperatures are shares of the typical payment.
	lastTemperature, polishHeat float64
	firstIdleCost               float64
	// firstOverbooked is the share of the time for which a link may be overbooked at the start.
	firstOverbooked float64
	// firstPenalty is a multiple of the cost of idle capacity.
	firstPenalty float64
	// penaltyGrowth is the exponent by which a penalty would grow if its link were overbooked throughout.
	penaltyGrowth        float64
	regretPerTemperature float64
	// maxChain is the most switches in a trial.
	maxChain float64
	// coolingStep and polishing are shares of the search.
	coolingStep, polishing float64
}

// Both were tuned on backbone and double-star instances. A hasty search has no time to
// work off much overbooking, so it stays near valid plans and tries many short chains.
var (
	patient = schedule{
		lastTemperature: 0.02, polishHeat: 1, firstIdleCost: 0.15, firstOverbooked: 0.4, firstPenalty: 1.5,
		penaltyGrowth: 20, regretPerTemperature: 15, maxChain: 6, coolingStep: 0.02, polishing: 0.25,
	}
	hasty = schedule{
		lastTemperature: 0.015, polishHeat: 1.3, firstIdleCost: 0.07, firstOverbooked: 0.14, firstPenalty: 2.8,
		penaltyGrowth: 7, regretPerTemperature: 38, maxChain: 3, coolingStep: 0.1, polishing: 0.11,
	}
)

// The work for each open option at which those schedules apply.
const hastyWork, patientWork = 1500.0, 20_000.0

func scheduleFor(workPerOption float64) schedule {
	haste := min(max(math.Log(patientWork/workPerOption)/math.Log(patientWork/hastyWork), 0), 1)
	blend := func(slow, fast float64) float64 { return num.Between(slow, fast, haste) }
	return schedule{
		lastTemperature:      blend(patient.lastTemperature, hasty.lastTemperature),
		polishHeat:           blend(patient.polishHeat, hasty.polishHeat),
		firstIdleCost:        blend(patient.firstIdleCost, hasty.firstIdleCost),
		firstOverbooked:      blend(patient.firstOverbooked, hasty.firstOverbooked),
		firstPenalty:         blend(patient.firstPenalty, hasty.firstPenalty),
		penaltyGrowth:        blend(patient.penaltyGrowth, hasty.penaltyGrowth),
		regretPerTemperature: blend(patient.regretPerTemperature, hasty.regretPerTemperature),
		maxChain:             math.Round(blend(patient.maxChain, hasty.maxChain)),
		coolingStep:          blend(patient.coolingStep, hasty.coolingStep),
		polishing:            blend(patient.polishing, hasty.polishing),
	}
}
