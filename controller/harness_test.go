package controller

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/goleak"
	"go.uber.org/zap/zapcore"
	"go.uber.org/zap/zaptest"
	"google.golang.org/grpc/test/bufconn"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/server/metrics"
	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/network"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const mega = network.Mbps

// rig is a controller on emulated switches, with a clock that moves only when
// everything waits. It serves the faults and the intermediate states that real
// switches do not offer; test/e2e has the real ones.
type rig struct {
	*testing.T
	*Controller
	net      *emulate.Network
	switches map[string]*emulate.Switch
	cables   map[string]*emulate.Cable
	hosts    map[string]*emulate.Host
	memory   *store.Memory
	settings config.Config
	logLevel zapcore.Level
	registry *prometheus.Registry
	listener *bufconn.Listener
	stop     func()
	qdiscs   qdiscs

	// beforeWrite may delay or fail each write to the store, and solverTakes each solver. Set them in prepare.
	beforeWrite func(term store.Term, changes []store.Change) error
	solverTakes func()
}

// diamond has two paths from s1 to s4.
const diamond = "s1-s2 s2-s4 s1-s3 s3-s4"

// onRig runs a test on cables of 10M. Each switch sN has the host hN.
func onRig(t *testing.T, cables string, prepare func(*rig), test func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{
			T: t, net: &emulate.Network{}, memory: store.NewMemory(), settings: config.Default(),
			switches: map[string]*emulate.Switch{}, cables: map[string]*emulate.Cable{}, hosts: map[string]*emulate.Host{},
		}
		r.settings.DefaultCapacity = 10 * mega
		for cable := range strings.FieldsSeq(cables) {
			a, b, _ := strings.Cut(strings.TrimRight(cable, "'"), "-")
			r.cables[cable] = r.net.AddCable(r.addSwitch(a), r.addSwitch(b))
		}
		if prepare != nil {
			prepare(r)
		}
		defer r.net.Close()
		r.start()
		defer func() { r.stop() }()
		r.connectAll()
		r.wait(time.Second)
		test(r)
	})
}

func (r *rig) addSwitch(name string) *emulate.Switch {
	if r.switches[name] == nil {
		r.switches[name] = r.net.AddSwitch(name, uint64(len(r.switches)+1))
		host := "h" + name[1:]
		r.hosts[host] = r.net.AddHost(host, r.switches[name])
	}
	return r.switches[name]
}

func (r *rig) start() {
	r.registry, r.listener = prometheus.NewRegistry(), emulate.Listen()
	c := New(Options{Config: r.settings, Store: hookedStore{r.memory, r.beforeWrite}, Log: zaptest.NewLogger(r.T, zaptest.Level(r.logLevel)), Metrics: metrics.New(r.registry)})
	c.solverSteps, c.readShapers, c.afterJob = 2, r.qdiscs.read, r.solverTakes
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	listener := r.listener
	running.Go(func() { _ = c.Serve(listener) })
	running.Go(func() {
		if err := c.Run(ctx); err != nil {
			r.Errorf("Run: %v", err)
		}
	})
	r.Controller, r.stop = c, func() {
		cancel()
		listener.Close()
		running.Wait()
	}
	synctest.Wait()
}

// crash stops the controller without a last write, and starts another.
func (r *rig) crash() {
	r.memory.FailWrites(context.Canceled)
	r.stop()
	r.memory.FailWrites(nil)
	r.start()
}

func (r *rig) connect(sw *emulate.Switch) {
	conn, err := r.listener.Dial()
	r.must(err)
	sw.Attach(conn)
}

func (r *rig) connectAll() {
	for _, sw := range r.net.Switches() {
		r.connect(sw)
	}
}

func (r *rig) wait(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

// udp asks for a flow to a UDP port.
func (r *rig) udp(id, src, dst string, port uint16, bandwidth network.Bandwidth, priority int64) client.Request {
	return client.Request{
		ID: id, Src: r.hosts[src].IP.String(), Dst: r.hosts[dst].IP.String(),
		Match: client.Match{Protocol: client.UDP, DstPort: port}, Bandwidth: bandwidth, Priority: priority,
	}
}

func (r *rig) decide(requests ...client.Request) client.Decision {
	r.Helper()
	decision, err := r.Request(r.Context(), requests, false)
	r.must(err)
	return decision
}

func (r *rig) admit(requests ...client.Request) client.Flow {
	r.Helper()
	decision := r.decide(requests...)
	if len(decision.Admitted) != len(requests) {
		r.Fatalf("not all admitted: %+v", decision)
	}
	return decision.Admitted[0]
}

func (r *rig) flow(id string) client.Flow {
	r.Helper()
	f, err := r.Flow(r.Context(), id)
	r.must(err)
	return f
}

func (r *rig) allFlows() []client.Flow {
	r.Helper()
	flows, err := r.Flows(r.Context())
	r.must(err)
	return flows
}

func (r *rig) topology() client.Topology {
	r.Helper()
	t, err := r.Topology(r.Context())
	r.must(err)
	return t
}

func (r *rig) status() client.Status {
	r.Helper()
	s, err := r.Status(r.Context())
	r.must(err)
	return s
}

func (r *rig) hostAt(ip string) *emulate.Host {
	return r.net.Hosts()[slices.IndexFunc(r.net.Hosts(), func(h *emulate.Host) bool { return h.IP.String() == ip })]
}

func (r *rig) trace(f client.Flow) emulate.Trace {
	src := r.hostAt(f.Src)
	return src.Trace(src.UDP(r.hostAt(f.Dst), 40000, f.Match.DstPort))
}

// way lists the switches that a packet visits.
func way(trace emulate.Trace) []string {
	var names []string
	for _, link := range trace.Links {
		names = append(names, link.From.Switch.Name)
	}
	if trace.Host != nil {
		names = append(names, trace.Host.At().Switch.Name)
	}
	return names
}

// obeys returns an error unless the switches treat a flow's packets as its view says.
func (r *rig) obeys(f client.Flow) error {
	trace, dst := r.trace(f), r.hostAt(f.Dst)
	switch {
	case f.State == client.Waiting && trace.Outcome == emulate.Dropped && len(trace.Links) == 0:
	case f.State == client.Waiting:
		return fmt.Errorf("%s waits (%s), but: %v", f.ID, f.Reason, trace)
	case trace.Outcome != emulate.Delivered || trace.Host != dst || trace.EthDst != dst.MAC || trace.Ambiguous || !slices.Equal(way(trace), f.Path):
		return fmt.Errorf("%s should arrive by %v, but: %v", f.ID, f.Path, trace)
	case f.Enforced && (len(trace.Meters) != 1 || network.Bandwidth(trace.Meters[0].Meter.Rate)*network.Kbps != f.Bandwidth):
		return fmt.Errorf("%s should be metered to %s, but passes %v", f.ID, f.Bandwidth, trace.Meters)
	}
	return nil
}

func (r *rig) expect(id string, state client.FlowState) client.Flow {
	r.Helper()
	f := r.flow(id)
	if f.State != state {
		r.Fatalf("flow %s is %s (%s), want %s", id, f.State, f.Reason, state)
	}
	r.must(r.obeys(f))
	return f
}

func (r *rig) mods() (total emulate.Mods) {
	for _, sw := range r.net.Switches() {
		mods := sw.Mods()
		total.Flows, total.Groups, total.Meters, total.Refused = total.Flows+mods.Flows, total.Groups+mods.Groups, total.Meters+mods.Meters, total.Refused+mods.Refused
	}
	return total
}

// counter sums a metric's series that have the given label value, or all of them for "".
func (r *rig) counter(name, label string) (total float64) {
	families, err := r.registry.Gather()
	r.must(err)
	for _, family := range families {
		for _, metric := range family.GetMetric() {
			if family.GetName() == name && strings.Contains(fmt.Sprint(metric.GetLabel()), label) {
				total += metric.GetCounter().GetValue()
			}
		}
	}
	return total
}
