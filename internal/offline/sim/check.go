package sim

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/routing"
)

// CheckSettings reports what is wrong with a Config whatever its network and traffic.
func (c Config) CheckSettings() error {
	c = c.withDefaults()
	switch {
	case len(c.Routers) == 0:
		return errors.New("a simulation needs a router")
	case c.MinBandwidth < 1 || c.MaxBandwidth < c.MinBandwidth:
		return fmt.Errorf("the bandwidth range %s-%s must be positive and in ascending order", c.MinBandwidth, c.MaxBandwidth)
	case !(c.Noise >= 0 && c.Noise <= 1):
		return fmt.Errorf("the demand noise must be from 0 to 1, not %g", c.Noise)
	case c.Holding < 0 || c.Duration < 0:
		return errors.New("the holding time and the duration must be positive")
	case c.Runs < 1 || c.Runs > maxRuns:
		return fmt.Errorf("the number of runs must be from 1 to %d, not %d", maxRuns, c.Runs)
	case c.Requests < 1 || c.Warmup < NoWarmup || c.Warmup > maxRequests || c.Samples < 1:
		return errors.New("the numbers of requests, warm-up requests and samples must be positive")
	}
	ledger, err := network.NewClassLedger(new(network.Graph), c.ClassShares)
	if err != nil {
		return err
	}
	for _, router := range c.Routers {
		if _, err := routing.New(router.Name, ledger, router.Options); err != nil {
			return err
		}
	}
	for _, load := range c.Loads {
		if !(load > 0) || math.IsInf(load, 0) {
			return fmt.Errorf("a load factor must be above 0, not %g", load)
		}
	}
	return nil
}

// Check reports what is wrong with a Config. Simulate does the same.
func (c Config) Check() error {
	if err := c.CheckSettings(); err != nil {
		return err
	}
	if c.Graph == nil {
		return errors.New("a simulation needs a network")
	}
	c = c.withDefaults()
	for _, load := range c.Loads {
		if err := c.checkLoad(load); err != nil {
			return err
		}
	}
	return nil
}

func (c Config) checkLoad(load float64) error {
	demands := slices.Clone(c.Demands)
	if err := c.checkTraffic(demands, load); err != nil {
		return err
	}
	for _, event := range c.Events {
		demands = event.changeTraffic(demands)
		if err := c.checkTraffic(demands, load); err != nil {
			return fmt.Errorf("after the event at %s: %w", event.At, err)
		}
	}
	switch warmup, measured := c.length(load); {
	case measured < 1:
		return fmt.Errorf("%s ends within the warm-up of %d requests; simulate for longer or shorten the warm-up", c.Duration, warmup)
	case measured > maxRequests:
		return fmt.Errorf("a run may have at most %d requests", maxRequests)
	case c.LongLived && warmup+measured > maxCalls:
		return fmt.Errorf("a run may have at most %d long-lived requests", maxCalls)
	}
	return nil
}

func (c Config) checkTraffic(demands []network.Demand, load float64) error {
	for _, d := range demands {
		switch {
		case min(d.Src, d.Dst) < 0 || int(max(d.Src, d.Dst)) >= c.Graph.NumNodes() || d.Src == d.Dst:
			return errors.New("a demand must join two different nodes of the network")
		case int(d.Class) >= len(c.ClassShares):
			return fmt.Errorf("the traffic has class %d, which has no share of the links; give a share for each class", d.Class)
		case !(d.Load >= 0):
			return fmt.Errorf("a demand must be 0 or more, not %g", d.Load)
		}
	}
	switch erlangs := c.erlangs(demands, load); {
	case erlangs < 1e-9:
		return errors.New("no traffic is offered")
	case erlangs > maxCalls && !c.LongLived || math.IsInf(erlangs, 0):
		return fmt.Errorf("the traffic amounts to %.3g flows at once, above the limit of %d; if it is in bit/s, give the requests a bandwidth such as 1M", erlangs, maxCalls)
	}
	return nil
}

// Doubts lists the signs that an experiment did not measure what its user meant.
func (r Report) Doubts(c Config) []string {
	c = c.withDefaults()
	var doubts []string
	if slices.ContainsFunc(r.Results, func(result Result) bool { return result.MissedEvents > 0 }) {
		doubts = append(doubts, "a run ended before the last event; set its length with --duration")
	}
	var widest network.Bandwidth
	for id := range network.LinkID(c.Graph.NumLinks()) {
		widest = max(widest, c.Graph.Link(id).Capacity)
	}
	if c.MaxBandwidth > widest {
		doubts = append(doubts, fmt.Sprintf("a request of %s fits on no link: the widest has %s", c.MaxBandwidth, widest))
	}
	if c.MaxBandwidth == 1 && widest >= network.Mbps {
		doubts = append(doubts, fmt.Sprintf("each request takes 1 bit/s of links of up to %s; set --bandwidth", widest))
	}
	return append(doubts, c.eventDoubts()...)
}

func (c Config) eventDoubts() (doubts []string) {
	demands := c.Demands
	for _, event := range c.Events {
		if event.Traffic != nil {
			demands = event.Traffic
		}
		if len(event.Resize) > 0 && event.Capacity > 0 && event.Capacity < c.MinBandwidth {
			doubts = append(doubts, fmt.Sprintf("the event at %s leaves links %d bit/s, which holds no request; a rate without a unit is bit/s here", event.At, event.Capacity))
		}
		s := event.Scale
		if s != nil && s.Src != s.Dst && !slices.ContainsFunc(demands, func(d network.Demand) bool { return d.Src == s.Src && d.Dst == s.Dst }) {
			doubts = append(doubts, fmt.Sprintf("the event at %s changes nothing: there is no demand from %q to %q", event.At, c.Graph.Name(s.Src), c.Graph.Name(s.Dst)))
		}
	}
	return doubts
}
