package console

import (
	"fmt"
	"io"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/text"
)

// Capacity writes a setting that was just made or withdrawn.
func Capacity(w io.Writer, c client.Capacity) error {
	var p page
	if c.Capacity == 0 {
		p.linef("Withdrew the capacity between %s and %s", c.Between[0], c.Between[1])
	} else {
		p.linef("Set the capacity between %s and %s to %s", c.Between[0], c.Between[1], c.Capacity)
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
	table := text.NewTable("BETWEEN", "AND", "PORT", "CAPACITY", "APPLIES")
	for _, c := range list.Capacities {
		table.Row(c.Between[0], c.Between[1], choose(c.Port == 0, "any", fmt.Sprint(c.Port)), c.Capacity, choose(c.Unmatched == "", "yes", "no: "+c.Unmatched))
	}
	p.table(table)
	return p.send(w)
}
