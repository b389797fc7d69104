package topology

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/text"
)

// WhyUnmatched returns "" if a setting applies to a link.
func (t *Topology) WhyUnmatched(setting client.Capacity) string {
	if setting.Switch != "" {
		return t.whyNoPort(setting)
	}
	var ends [2]*Switch
	for side, name := range setting.Between {
		ends[side] = t.Find(name)
		if ends[side] == nil || !ends[side].Shown() {
			return t.NoSuchSwitch(name)
		}
	}
	var ports []string
	for _, p := range ends[0].Ports() {
		if p.Cable == nil || !p.Cable.Shown() || p.Cable.ports[1-p.Cable.side(p.End)].sw != ends[1] {
			continue
		}
		if setting.Port == 0 || setting.Port == p.Port {
			return ""
		}
		ports = append(ports, strconv.FormatUint(uint64(p.Port), 10))
	}
	if len(ports) == 0 {
		return fmt.Sprintf("no link joins %s and %s", ends[0].Name, ends[1].Name)
	}
	return fmt.Sprintf("port %d of %s does not lead to %s; did you mean port %s?", setting.Port, ends[0].Name, ends[1].Name, strings.Join(ports, " or "))
}

func (t *Topology) whyNoPort(setting client.Capacity) string {
	switch sw := t.Find(setting.Switch); {
	case sw == nil || !sw.Shown():
		return t.NoSuchSwitch(setting.Switch)
	case sw.ports[setting.Port] == nil:
		return fmt.Sprintf("%s has no port %d", sw.Name, setting.Port)
	case setting.Capacity == 0 && sw.ports[setting.Port].Cable == nil:
		return fmt.Sprintf("port %d of %s leads to no switch, and only links between switches have a delay", setting.Port, sw.Name)
	}
	return ""
}

// NoSuchSwitch says that a name is no switch's, and guesses which was meant.
func (t *Topology) NoSuchSwitch(name string) string {
	switches := t.Switches()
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
