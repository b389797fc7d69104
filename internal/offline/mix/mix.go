// Package mix reads how requests are shared out among priorities, for the simulator and for live load.
package mix

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// Priority is one entry of a mix, with the relative number of requests that have it.
type Priority struct {
	Priority int64
	Weight   float64
}

// Parse reads priorities with their weights, as in "1:70,10:20,100:10", and puts the highest first. A weight left out is 1.
func Parse(text string) ([]Priority, error) {
	var entries []Priority
	for entry := range strings.SplitSeq(text, ",") {
		level, share, weighted := strings.Cut(strings.TrimSpace(entry), ":")
		if !weighted {
			share = "1"
		}
		priority, priorityErr := strconv.ParseInt(level, 10, 64)
		weight, weightErr := strconv.ParseFloat(strings.TrimSuffix(share, "%"), 64)
		switch {
		case priorityErr != nil || priority < 0 || priority > pfar.MaxPriority:
			return nil, fmt.Errorf("%q is not a priority from 0 to %d; write the mix like 1:70,10:20,100:10", level, pfar.MaxPriority)
		case weightErr != nil || !(weight > 0 && weight < 1e300):
			return nil, fmt.Errorf("the weight %q is not a number above 0", share)
		case slices.ContainsFunc(entries, func(p Priority) bool { return p.Priority == priority }):
			return nil, fmt.Errorf("priority %d is listed twice", priority)
		}
		entries = append(entries, Priority{priority, weight})
	}
	slices.SortFunc(entries, func(a, b Priority) int { return cmp.Compare(b.Priority, a.Priority) })
	return entries, nil
}
