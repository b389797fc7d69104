package console

import (
	"cmp"
	"fmt"
	"io"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/internal/validate"
)

// Capacity writes a setting that was just made or withdrawn.
func Capacity(w io.Writer, c client.Capacity) error {
	var p page
	if validate.Withdraws(c) {
		p.linef("Withdrew the capacity %s", validate.Place(c))
	}
	if c.Capacity > 0 {
		p.linef("Set the capacity %s to %s", validate.Place(c), c.Capacity)
	}
	if c.Delay > 0 {
		p.linef("Set the delay %s to %s", validate.Place(c), c.Delay.Duration())
	}
	return p.send(w)
}

// Capacities writes the capacities that were set through the API.
func Capacities(w io.Writer, list client.CapacityList) error {
	var p page
	if len(list.Capacities) == 0 {
		p.linef("No capacity is set through the API. 'sluice topology' shows that of each link.")
		return p.send(w)
	}
	table := text.NewTable("BETWEEN", "AND", "PORT", "CAPACITY", "DELAY", "APPLIES")
	for _, c := range list.Capacities {
		table.Row(cmp.Or(c.Switch, c.Between[0]), cmp.Or(c.Between[1], "any"), choose(c.Port == 0, "any", fmt.Sprint(c.Port)),
			choose(c.Capacity == 0, "-", c.Capacity.String()), choose(c.Delay == 0, "-", c.Delay.Duration().String()),
			choose(c.Unmatched == "", "yes", "no: "+c.Unmatched))
	}
	p.table(table)
	return p.send(w)
}
