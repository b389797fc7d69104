package metrics

import (
	"context"
	"runtime"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/network"
)

// Source is the controller, as a scrape sees it.
type Source interface {
	Leading() bool
	Status(context.Context) (client.Status, error)
	Topology(context.Context) (client.Topology, error)
}

// scrapeTimeout is half of Prometheus's default, so that the counters get out even if the gauges cannot.
const scrapeTimeout = 5 * time.Second

// Watch registers the gauges that are read from the source at each scrape, and those of the process.
func Watch(registry prometheus.Registerer, source Source, version string) {
	s := &state{source: source}
	gauge := func(name, help string, labels ...string) *prometheus.Desc {
		desc := prometheus.NewDesc("sluice_"+name, help, labels, nil)
		s.all = append(s.all, desc)
		return desc
	}
	s.leader = gauge("leader", "1 while this process leads. A standby has no gauges of the network.")
	s.switches = gauge("switches", "Connected switches.")
	s.hosts = gauge("hosts", "Known hosts.")
	s.links = gauge("links", "Directed links between switches.", "state")
	s.flows = gauge("flows", "Admitted flows.", "state", "priority_class")
	s.unprotected = gauge("unprotected_flows", "Active flows that should have a backup path and have none.")
	s.degraded = gauge("degraded_flows", "Flows that are sending, and do not get what is reserved for them.")
	s.connected = gauge("switch_connected", "1 while a known switch is connected.", "switch")
	s.up = gauge("link_up", "1 while flows may use a link.", "link", "from", "to")
	s.capacity = gauge("link_capacity_bytes_per_second", "Capacity of a link.", "link", "from", "to")
	s.reserved = gauge("link_reserved_bytes_per_second", "Reserved on a link, for flows and their backups.", "link", "from", "to")
	s.measured = gauge("link_measured_bytes_per_second", "All traffic on a link in the last polling interval.", "link", "from", "to")
	s.delay = gauge("link_delay_seconds", "One-way delay of a link, where it is known.", "link", "from", "to")
	s.degradedBy = gauge("link_degraded_flows", "Flows that a link degrades, if any; the link may be a host's.", "link", "from", "to")
	s.hostCapacity = gauge("host_link_capacity_bytes_per_second", "Capacity of a link to or from a host, where it has one.", "link", "from", "to")
	s.hostReserved = gauge("host_link_reserved_bytes_per_second", "Reserved on such a link.", "link", "from", "to")
	s.hostMeasured = gauge("host_link_measured_bytes_per_second", "All traffic on such a link in the last polling interval.", "link", "from", "to")

	build := prometheus.NewGauge(prometheus.GaugeOpts{
		Name: "sluice_build_info", Help: "1, labelled with the release.",
		ConstLabels: prometheus.Labels{"version": version, "goversion": runtime.Version()},
	})
	build.Set(1)
	registry.MustRegister(s, build, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
}

type state struct {
	source                                      Source
	all                                         []*prometheus.Desc
	leader, switches, hosts, flows, unprotected *prometheus.Desc
	connected, links                            *prometheus.Desc
	degraded, degradedBy, delay                 *prometheus.Desc
	hostCapacity, hostReserved, hostMeasured    *prometheus.Desc
	up, capacity, reserved, measured            *prometheus.Desc
}

func (s *state) Describe(to chan<- *prometheus.Desc) {
	for _, desc := range s.all {
		to <- desc
	}
}

type samples chan<- prometheus.Metric

func (to samples) add(desc *prometheus.Desc, value float64, labels ...string) {
	to <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
}

// Collect leaves out the gauges that it cannot read, since a zero would be a false alarm.
func (s *state) Collect(to chan<- prometheus.Metric) {
	leading := s.source.Leading()
	samples(to).add(s.leader, oneIf(leading))
	if !leading {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), scrapeTimeout)
	defer cancel()
	if status, err := s.source.Status(ctx); err == nil {
		s.collectStatus(to, status)
	}
	if topology, err := s.source.Topology(ctx); err == nil {
		s.collectTopology(to, topology)
		s.collectHostLinks(to, topology.HostLinks)
		s.collectDegraded(to, topology.Links)
		s.collectDegraded(to, topology.HostLinks)
	}
}

func (s *state) collectStatus(to samples, status client.Status) {
	to.add(s.switches, float64(status.Switches))
	to.add(s.hosts, float64(status.Hosts))
	to.add(s.unprotected, float64(status.UnprotectedFlows))
	to.add(s.degraded, float64(status.DegradedFlows))
	byClass := map[string]client.PriorityClass{}
	for _, counts := range status.Priorities {
		byClass[counts.Class] = counts
	}
	for _, class := range PriorityClasses {
		to.add(s.flows, float64(byClass[class].Active), string(client.Active), class)
		to.add(s.flows, float64(byClass[class].Waiting), string(client.Waiting), class)
	}
}

func (s *state) collectTopology(to samples, topology client.Topology) {
	for _, sw := range topology.Switches {
		to.add(s.connected, oneIf(sw.Connected), text.Printable(sw.Name))
	}
	counts := map[client.LinkState]int{client.Up: 0, client.Down: 0, client.Damped: 0}
	for _, link := range topology.Links {
		counts[link.State]++
		labels := linkLabels(link)
		to.add(s.up, oneIf(link.State == client.Up), labels...)
		to.add(s.capacity, bytesPerSecond(link.Capacity), labels...)
		to.add(s.reserved, bytesPerSecond(link.Reserved), labels...)
		to.add(s.measured, bytesPerSecond(link.MeasuredRate), labels...)
		if link.DelaySource != client.NoDelay {
			to.add(s.delay, float64(link.Delay), labels...)
		}
	}
	for state, count := range counts {
		to.add(s.links, float64(count), string(state))
	}
}

func (s *state) collectHostLinks(to samples, links []client.Link) {
	for _, link := range links {
		if link.Capacity > 0 {
			labels := linkLabels(link)
			to.add(s.hostCapacity, bytesPerSecond(link.Capacity), labels...)
			to.add(s.hostReserved, bytesPerSecond(link.Reserved), labels...)
			to.add(s.hostMeasured, bytesPerSecond(link.MeasuredRate), labels...)
		}
	}
}

func (s *state) collectDegraded(to samples, links []client.Link) {
	for _, link := range links {
		if link.DegradedFlows > 0 {
			to.add(s.degradedBy, float64(link.DegradedFlows), linkLabels(link)...)
		}
	}
}

func linkLabels(link client.Link) []string {
	return []string{text.Printable(link.ID), text.Printable(link.From), text.Printable(link.To)}
}

// bytesPerSecond converts to Prometheus's base unit.
func bytesPerSecond(rate network.Bandwidth) float64 { return float64(rate) / 8 }

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
