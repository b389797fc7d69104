package controller

import (
	"maps"
	"net/url"
	"slices"
	"strconv"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
)

// unknownSpeed stands in for a port that reports none.
const unknownSpeed = network.Gbps

func (e *engine) capacity(c *cable, overrides []client.Capacity) (network.Bandwidth, client.CapacitySource) {
	if capacity, ok := lookUpCapacity(c, overrides); ok {
		return capacity, client.FromAPI
	}
	if capacity, ok := lookUpCapacity(c, e.config.Links); ok {
		return capacity, client.FromConfig
	}
	if e.config.DefaultCapacity > 0 {
		return e.config.DefaultCapacity, client.FromDefault
	}
	if speed := min(c.ends[0].port().speed, c.ends[1].port().speed); speed > 0 {
		return speed, client.FromPortSpeed
	}
	return unknownSpeed, client.FromPortSpeed
}

// lookUpCapacity prefers a setting that names the port.
func lookUpCapacity(c *cable, settings []client.Capacity) (capacity network.Bandwidth, found bool) {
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

func (c *cable) matches(setting client.Capacity) bool {
	for side, at := range c.ends {
		if (setting.Port == 0 || setting.Port == at.number) && at.sw.answersTo(setting.Between[0]) && c.ends[1-side].sw.answersTo(setting.Between[1]) {
			return true
		}
	}
	return false
}

func (e *engine) sortedOverrides() []client.Capacity {
	overrides := make([]client.Capacity, 0, len(e.overrides))
	for _, key := range slices.Sorted(maps.Keys(e.overrides)) {
		overrides = append(overrides, e.overrides[key])
	}
	return overrides
}

func (e *engine) resizeCables(cables []*cable) {
	overrides := e.sortedOverrides()
	for _, c := range cables {
		if !c.plugged() {
			continue
		}
		var capacity network.Bandwidth
		if capacity, c.source = e.capacity(c, overrides); capacity == e.graph.Link(c.link).Capacity {
			continue
		}
		for _, id := range c.links() {
			e.graph.SetCapacity(id, capacity)
			e.unmetered.add(id)
		}
		e.resized.add(c)
	}
}

func (e *engine) syncCapacities() {
	var links []network.LinkID
	for _, c := range e.resized.takeAll() {
		links = append(links, c.links()...)
	}
	if len(links) > 0 {
		e.apply(e.core.Resize(links), afterResize)
		e.unreviewed, e.cutoverDue = true, true
	}
}

// setCapacities takes effect only once it is stored, since it may preempt flows.
func (e *engine) setCapacities(settings []client.Capacity, done func(error)) {
	keys := make([]string, len(settings))
	for i, setting := range settings {
		keys[i] = capacityKey(setting)
		e.saveCapacity(keys[i], setting)
	}
	e.afterSave(func(err error) {
		for i, key := range keys {
			switch {
			case err != nil:
				e.saveCapacity(key, e.overrides[key])
			case settings[i].Capacity == 0:
				delete(e.overrides, key)
			default:
				e.overrides[key] = settings[i]
			}
		}
		e.resizeCables(e.cables)
		done(err)
	})
}

func capacityKey(setting client.Capacity) string {
	if setting.Port == 0 {
		slices.Sort(setting.Between[:])
	}
	return capacityPrefix + url.PathEscape(setting.Between[0]) + "/" + url.PathEscape(setting.Between[1]) + "/" + strconv.FormatUint(uint64(setting.Port), 10)
}

func capacityCaveat(c *cable) string {
	if c.source == client.FromPortSpeed {
		return " (only the ports' speed; set its capacity if it is shaped)"
	}
	return ""
}
