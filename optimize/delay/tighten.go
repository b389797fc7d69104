package delay

import "math/rand/v2"

const (
	// looseGap is the gap from which the paper's dual gets help.
	looseGap = 0.005
	// maxCrossings keeps a round of the tighter dual to some tenths of a second. Beyond
	// it, demands are so many that each is small, and the paper's dual is tight.
	maxCrossings                               = 300_000
	maxEpochs, roundsPerEpoch, annealsPerEpoch = 30, 20, 3
	// Epochs that narrow the gap by less than a fiftieth are idle.
	maxIdleEpochs = 5
)

// tighten narrows the gap that a few large demands leave. It is not for running
// demands, whose moves the annealer would not count.
func (s *solver) tighten() {
	_, full := s.best.objective()
	if len(full) > 0 || s.best.numRunning > 0 || s.gap() <= looseGap*s.dual.bound || len(s.best.demands)*len(s.best.loads) > maxCrossings || s.stop() {
		return
	}
	whole, random := newWholeDual(s.best, s.dual), rand.New(rand.NewPCG(2, 2))
	goOn := func() bool { return !s.stop() && s.gap() > looseGap/5*s.dual.bound }
	for epoch, idle := 0, 0; epoch < maxEpochs && idle < maxIdleEpochs && goOn(); epoch++ {
		before := s.gap()
		for i := 0; i < roundsPerEpoch && goOn(); i++ {
			whole.round(s.stop)
			s.dual.bound = whole.bound
		}
		for i := 0; i < annealsPerEpoch && goOn(); i++ {
			s.finish(s.best.anneal(whole.candidates(s.best), whole.linkPrices, s.gap(), random, s.stop))
		}
		idle++
		if s.gap() < 0.98*before {
			idle = 0
		}
	}
}
