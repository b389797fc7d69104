package controller

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/text"
)

// Capacities lists the capacities that SetCapacities has set, and says which apply to no link.
func (c *Controller) Capacities(ctx context.Context) (client.CapacityList, error) {
	settings, err := ask(ctx, c, func(e *engine) ([]client.Capacity, error) { return e.sortedOverrides(), nil })
	if err != nil {
		return client.CapacityList{}, err
	}
	topology, err := c.Topology(ctx)
	if err != nil {
		return client.CapacityList{}, err
	}
	for i, setting := range settings {
		settings[i].Unmatched = whyUnmatched(setting, topology)
	}
	return client.CapacityList{Capacities: settings}, nil
}

// whyUnmatched returns "" if the setting applies to a link.
func whyUnmatched(setting client.Capacity, t client.Topology) string {
	var ends [2]string
	for side, name := range setting.Between {
		ends[side] = switchCalled(name, t.Switches)
		if ends[side] == "" {
			return noSuchSwitch(name, t.Switches)
		}
	}
	var ports []string
	for _, link := range t.Links {
		if link.From != ends[0] || link.To != ends[1] {
			continue
		}
		if setting.Port == 0 || setting.Port == link.FromPort {
			return ""
		}
		ports = append(ports, strconv.FormatUint(uint64(link.FromPort), 10))
	}
	if len(ports) == 0 {
		return fmt.Sprintf("no link joins %s and %s", ends[0], ends[1])
	}
	return fmt.Sprintf("port %d of %s does not lead to %s; did you mean port %s?", setting.Port, ends[0], ends[1], strings.Join(ports, " or "))
}

// switchCalled returns the name of the switch with this name or else this datapath id, or "".
func switchCalled(name string, switches []client.Switch) string {
	i := slices.IndexFunc(switches, func(s client.Switch) bool { return s.Name == name })
	if dpid, isHex := parseDPID(name); i < 0 && isHex {
		id := formatDPID(dpid)
		i = slices.IndexFunc(switches, func(s client.Switch) bool { return s.DPID == id })
	}
	if i < 0 {
		return ""
	}
	return switches[i].Name
}

func noSuchSwitch(name string, switches []client.Switch) string {
	if len(switches) == 0 {
		return "no switch has connected yet"
	}
	names := make([]string, len(switches))
	for i, s := range switches {
		names[i] = s.Name
	}
	// Among s1 to s4, no guess at s5 is better than another.
	if closest := text.Closest(name, names); len(closest) == 1 {
		return fmt.Sprintf("there is no switch %s; did you mean %s?", name, closest[0])
	}
	return "there is no switch " + name
}
