package anneal

import (
	"math"

	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/num"
)

// repair ends all overbooking, by ejecting the flows that gain least for the
// excess that they cause, and then admits whatever fits.
func (d *draft) repair(m *budget.Meter) bool {
	for link := range d.loads {
		for d.loads[link].excess > 0 && len(d.flowsOn[link]) > 0 {
			cheapest, least := d.flowsOn[link][0], math.Inf(1)
			for _, f := range d.flowsOn[link] {
				o, relief := &d.options[d.picked[f]], 0.0
				for _, id := range o.Path {
					relief += num.Lesser(o.need, num.Positive(d.loads[id].excess))
				}
				if loss := d.fullGain(d.picked[f]) / relief; loss < least {
					cheapest, least = f, loss
				}
			}
			d.effort += 20 * len(d.flowsOn[link])
			d.pick(d.out[cheapest])
			d.commit()
			if d.report(m); m.Over() {
				return false
			}
		}
	}
	for _, f := range d.ByPriority {
		if d.picked[f] == d.out[f] {
			d.readmit(f)
			d.commit()
		}
	}
	return true
}

func (d *draft) hasRoom(o int32) bool {
	option := &d.options[o]
	d.effort += 10
	for _, link := range option.Path {
		if d.loads[link].excess+option.need > 0 {
			return false
		}
	}
	return true
}

// readmit gives a flow that is out its best path with room, if any.
func (d *draft) readmit(f int32) {
	for o := d.first[f]; o < d.first[f+1]; o++ {
		if o != d.out[f] && d.hasRoom(o) {
			d.pick(o)
			return
		}
	}
}
