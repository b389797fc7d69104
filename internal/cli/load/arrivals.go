package load

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/sluice-sdn/sluice/client"
)

// Flows take their ports from those above the well-known ones.
const (
	firstPort = 1024
	ports     = 1<<16 - firstPort
)

// arrivals is a run's stream of requests. The seed fixes all but ids and ports,
// which differ between runs so that two runs can share a controller.
type arrivals struct {
	options Options
	random  *rand.Rand
	run     uint32
	count   int
	// due is the time of the next request, in seconds from the start.
	due float64
}

func newArrivals(o Options) *arrivals {
	a := &arrivals{options: o, random: rand.New(rand.NewPCG(o.Seed, 0)), run: rand.Uint32()}
	a.due = a.random.ExpFloat64() / o.Rate
	return a
}

func (a *arrivals) idPrefix() string { return fmt.Sprintf("load-%08x-", a.run) }

func (a *arrivals) ended() bool {
	o := a.options
	return o.Requests > 0 && a.count >= o.Requests || o.Duration > 0 && a.due > o.Duration.Seconds()
}

func (a *arrivals) next() client.Request {
	o := a.options
	a.count++
	a.due += a.random.ExpFloat64() / o.Rate
	src, dst, class := o.Traffic.draw(a.random)
	pair := (uint64(a.run) + uint64(a.count)) % (ports * ports)
	return client.Request{
		ID:        fmt.Sprint(a.idPrefix(), a.count),
		Src:       src.String(),
		Dst:       dst.String(),
		Match:     client.Match{Protocol: client.UDP, SrcPort: uint16(firstPort + pair/ports), DstPort: uint16(firstPort + pair%ports)},
		Bandwidth: o.Bandwidth.draw(a.random),
		Priority:  o.Priorities.draw(a.random),
		Class:     cmp.Or(class, o.Class),
		Protect:   o.Protect,
		// The controller ends the flow, so that none stays for good if this process is killed.
		Duration: max(time.Millisecond, time.Duration(a.random.ExpFloat64()*float64(o.Hold))),
	}
}
