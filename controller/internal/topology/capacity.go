package topology

import (
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/network"
)

// unknownSpeed stands in for a port that reports none.
const unknownSpeed = network.Gbps

// Config is what the config file says of links.
type Config struct {
	// DefaultCapacity 0 falls back on the speed that ports report.
	DefaultCapacity network.Bandwidth
	Links           []client.Capacity
}

// Configure takes a new Config.
func (t *Topology) Configure(config Config) []part.Effect {
	t.settings.config = config
	t.resize(t.cables)
	return t.out.Take()
}

func (t *Topology) resize(cables []*Cable) {
	for _, c := range cables {
		if !c.plugged() {
			continue
		}
		var capacity network.Bandwidth
		capacity, c.Source = t.capacity(c)
		if capacity == t.graph.Link(c.link).Capacity {
			continue
		}
		for _, id := range c.links() {
			t.graph.SetCapacity(id, capacity)
		}
		t.resized.Add(c)
		t.out.Emit(LinksResized{c.links()})
	}
}

func (t *Topology) capacity(c *Cable) (network.Bandwidth, client.CapacitySource) {
	if capacity, ok := c.lookUp(t.settings.overrides); ok {
		return capacity, client.FromAPI
	}
	config := t.settings.config
	if capacity, ok := c.lookUp(config.Links); ok {
		return capacity, client.FromConfig
	}
	if config.DefaultCapacity > 0 {
		return config.DefaultCapacity, client.FromDefault
	}
	if speed := min(c.ports[0].Speed, c.ports[1].Speed); speed > 0 {
		return speed, client.FromPortSpeed
	}
	return unknownSpeed, client.FromPortSpeed
}

// lookUp prefers a setting that names the port.
func (c *Cable) lookUp(settings []client.Capacity) (capacity network.Bandwidth, found bool) {
	for _, setting := range settings {
		switch {
		case setting.Capacity == 0 || !c.matches(setting):
		case setting.Port != 0:
			return setting.Capacity, true
		default:
			capacity, found = setting.Capacity, true
		}
	}
	return capacity, found
}

func (c *Cable) matches(setting client.Capacity) bool {
	for side, p := range c.ports {
		if (setting.Port == 0 || setting.Port == p.Port) && p.sw.answersTo(setting.Between[0]) && c.ports[1-side].sw.answersTo(setting.Between[1]) {
			return true
		}
	}
	return false
}
