package lab

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/network"
)

var (
	// A route's rules end their cookie with its label, and its first rule is in table 1.
	labelledRule = regexp.MustCompile(`cookie=0x51ce0{6}([0-9a-f]{6}),( table=1,)?`)
	rateMeter    = regexp.MustCompile(`kbps.*\s*type=drop rate=(\d+) burst_size=(\d+)`)
)

// AwaitOldRoutes waits until every flow is installed, and the switches hold no route that no flow takes.
func (c *Controller) AwaitOldRoutes(t testing.TB) {
	t.Helper()
	Eventually(t, func() error {
		for _, f := range c.Flows(t) {
			if !f.Installed {
				return fmt.Errorf("not installed: %+v", f)
			}
		}
		taken := map[string]bool{}
		for _, name := range c.lab.Switches {
			for _, rule := range labelledRule.FindAllStringSubmatch(strings.Join(c.lab.Rules(t, name), "\n"), -1) {
				taken[rule[1]] = taken[rule[1]] || rule[2] != ""
			}
		}
		delete(taken, "000000")
		for label, isTaken := range taken {
			if !isTaken {
				return fmt.Errorf("the route with the label %s is still there", label)
			}
		}
		return nil
	})
}

// AwaitRest is AwaitOldRoutes, and then waits until best effort has what each link leaves, with its full burst.
// It expects the default best_effort_floor.
func (c *Controller) AwaitRest(t testing.TB) {
	t.Helper()
	c.AwaitOldRoutes(t)
	Eventually(t, func() error {
		links := c.Topology(t).Links
		for _, name := range c.lab.Switches {
			if err := metersAtRest(name, c.lab.Ofctl(t, "dump-meters", name), links); err != nil {
				return err
			}
		}
		return nil
	})
}

func metersAtRest(name, dump string, links []client.Link) error {
	var rates []network.Bandwidth
	for _, meter := range rateMeter.FindAllStringSubmatch(dump, -1) {
		kbps, _ := strconv.Atoi(meter[1])
		burst, _ := strconv.Atoi(meter[2])
		// At rest it is above 10 ms and two frames, unless that is more than a quarter of a second.
		if burst <= max(kbps/100, 25) && burst < kbps/4 {
			return fmt.Errorf("a meter of %s has the short burst of one that keeps changing: %s", name, dump)
		}
		rates = append(rates, network.Bandwidth(kbps)*network.Kbps)
	}
	for _, link := range links {
		if link.From != name || link.State != client.Up {
			continue
		}
		free := max(link.Capacity-link.Reserved, config.Default().BestEffortFloor)
		// A meter may stay a little below its link's shaper.
		i := slices.IndexFunc(rates, func(rate network.Bandwidth) bool { return rate <= free && rate >= free-link.Capacity/20 })
		if i < 0 {
			return fmt.Errorf("no meter gives best effort the %s that %s leaves: %s", free, link.ID, dump)
		}
		rates = slices.Delete(rates, i, i+1)
	}
	return nil
}
