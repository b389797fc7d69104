package netfile

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sluice-sdn/sluice/network"
)

// speedUnits is where the Topology Zoo keeps the unit of an edge's LinkSpeed.
const speedUnits = "LinkSpeedUnits"

// addEdge adds an edge of a GraphML or GML graph, with the capacity that its attributes state.
func (t *topology) addEdge(source, target string, attributes *value, line int) error {
	if source == "" || target == "" {
		return errors.New("an edge needs a source and a target")
	}
	r := record{line: line}
	r.cells[fieldSrc], r.cells[fieldDst] = source, target
	var stated []value
	for _, attribute := range attributes.items {
		if attribute.text = strings.TrimSpace(attribute.text); attribute.text != "" {
			stated = append(stated, attribute)
		}
	}
	edge := &value{items: stated}
	found, err := linkSchema.locate(keysOf(edge))
	if err != nil {
		return err
	}
	if found.has(fieldAmount) {
		amount := stated[found.columns[fieldAmount]]
		r.cells[fieldAmount], r.unit = amount.text, found.unit
		if units := edge.textOf(speedUnits); units != "" && strings.EqualFold(amount.key, "LinkSpeed") {
			if r.unit, err = network.ParseBandwidth("1 " + units); err != nil {
				return fmt.Errorf("LinkSpeedUnits %s is not k, M, G or T", quote(units))
			}
		}
	}
	return t.addLink(&r)
}
