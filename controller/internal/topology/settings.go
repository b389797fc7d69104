package topology

import (
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// Config is what the config file says of links.
type Config struct {
	// DefaultCapacity is for links between switches, and HostCapacity for those to hosts. 0 leaves it to the ports.
	DefaultCapacity, HostCapacity network.Bandwidth
	Links                         []client.Capacity
}

// Configure takes a new Config.
func (t *Topology) Configure(config Config) []part.Effect {
	t.settings.config = config
	t.resizeAll()
	return t.out.Take()
}

// rank says how closely a setting names a link.
type rank uint8

const (
	unnamed rank = iota
	bySwitches
	byPort
)

// lookUp returns the value of the closest setting that has one, or zero. Among equals the last counts.
func lookUp[T comparable](settings []client.Capacity, rankOf func(client.Capacity) rank, valueOf func(client.Capacity) T) T {
	var found, none T
	best := bySwitches
	for _, setting := range settings {
		value := valueOf(setting)
		if value == none {
			continue
		}
		if r := rankOf(setting); r >= best {
			found, best = value, r
		}
	}
	return found
}

func capacityOf(setting client.Capacity) network.Bandwidth { return setting.Capacity }

func delayOf(setting client.Capacity) time.Duration { return setting.Delay.Duration() }

func (p *Port) rank(setting client.Capacity) rank {
	if setting.Switch != "" && setting.Port == p.Port && p.sw.answersTo(setting.Switch) {
		return byPort
	}
	return unnamed
}

func (c *Cable) rank(setting client.Capacity) rank {
	if setting.Switch != "" {
		return max(c.ports[0].rank(setting), c.ports[1].rank(setting))
	}
	for side, p := range c.ports {
		switch {
		case !p.sw.answersTo(setting.Between[0]) || !c.ports[1-side].sw.answersTo(setting.Between[1]):
		case setting.Port == 0:
			return bySwitches
		case setting.Port == p.Port:
			return byPort
		}
	}
	return unnamed
}
