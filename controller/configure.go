package controller

import (
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/controller/internal/switches"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/network"
)

// On large networks audits and polls are stretched, to keep their share of the CPU small.
const (
	auditTimePerFlow = 600 * time.Microsecond
	pollTimePerFlow  = 100 * time.Microsecond
)

// configure changes nothing if it fails.
func (l *loop) configure(next *Config) error {
	if err := l.learning.Configure(next); err != nil {
		return err
	}
	l.config = next
	l.hosts.SetLimit(next.Limits.Hosts)
	l.switches.Apply(l.pipeline.Configure(pipelineConfig(next)))
	l.carry(l.topology.Configure(topologyConfig(next)))
	l.carry(l.flows.Configure(next, l.learning.Router()))
	for id := range network.LinkID(l.topology.Graph().NumLinks()) {
		l.unmeteredLinks.Add(id)
	}
	for id := range l.shownLinks {
		l.unmeteredLinks.Add(id)
	}
	return nil
}

func (l *loop) intervals() switches.Intervals {
	flows := time.Duration(l.flows.Len())
	return switches.Intervals{
		Probe: l.config.Switches.ProbeInterval,
		Audit: max(l.config.Switches.AuditInterval, flows*auditTimePerFlow),
		Poll:  max(time.Second, flows*pollTimePerFlow),
	}
}

func classShares(c *Config) []float64 {
	shares := make([]float64, len(c.Classes))
	for i, class := range c.Classes {
		shares[i] = class.Share
	}
	return shares
}

func topologyConfig(c *Config) topology.Config {
	return topology.Config{DefaultCapacity: c.DefaultCapacity, HostCapacity: c.HostCapacity, Links: c.Links}
}

func pipelineConfig(c *Config) pipeline.Config {
	tables := pipeline.Config{PacketInsPerPort: c.Limits.PacketInsPerPort}
	for _, policy := range c.Policies {
		tables.Policies = append(tables.Policies, pipeline.Select(policy.Match))
	}
	return tables
}
