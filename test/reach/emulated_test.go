package reach

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	compare "github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/network"
)

var seeds = flag.Uint64("reach.seeds", 30, "random labs for TestEmulatedLabs")

// variant is one way to run Sluice.
type variant struct{ flows, subnets, policy bool }

// rareSeeds are always tried.
var rareSeeds = []uint64{
	100, 108, // two routers meet in another VLAN than the sender's
	184, 286, // a NAT's packets join those of a flow that does not pass it
	374, // behind a bridge, a sender's address passes to a neighbour, and its router is at another switch than its first leg
}

func TestEmulatedLabs(t *testing.T) {
	for seed := range max(*seeds, slices.Max(rareSeeds)+1) {
		if seed >= *seeds && !slices.Contains(rareSeeds, seed) {
			continue
		}
		reference := newWorld(seed, &learningSwitches{wires: wires{t: t}})
		reference.run(func() {})
		if len(reference.received) < 20 {
			t.Fatalf("seed %d: only %d messages arrive under learning switches", seed, len(reference.received))
		}
		for name, v := range map[string]variant{"bare": {}, "flows": {flows: true, subnets: seed%4 < 2, policy: seed%2 == 1}} {
			t.Run(fmt.Sprintf("seed%d/%s", seed, name), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					compareSluice(t, seed, v, reference.received)
				})
			})
		}
	}
}

// compareSluice restarts the controller halfway.
func compareSluice(t *testing.T, seed uint64, v variant, want map[string][]string) {
	f := newSluice(t, switchesOf(seed))
	w := newWorld(seed, f)
	settings := w.config(v)
	f.start(settings)
	defer func() { f.stop() }()
	if v.flows {
		w.reserveAll(t, f)
	}
	w.run(func() { f.start(settings) })
	if diff := compare.Diff(want, w.received); diff != "" {
		t.Errorf("-learning switches +Sluice:\n%s", diff)
	}
	w.checkCoverage(t, f, v)
}

// checkCoverage lets each flow's packets show their way. They must then be carried by a flow on every leg.
func (w *world) checkCoverage(t *testing.T, f *sluice, v variant) {
	send := func(flow client.Flow, message string) {
		src := netip.MustParseAddr(flow.Src)
		from := w.hosts[slices.IndexFunc(w.hosts, func(h *node) bool { return h.owns(src) })]
		from.route(datagram{src, netip.MustParseAddr(flow.Dst), 1, 5003, 64, message})
	}
	forAll := func(message string, wanted func(client.Flow) bool) {
		flows, err := f.Flows(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, flow := range flows {
			if flow.Policy == "" && flow.Match.Protocol == "" && wanted(flow) {
				send(flow, message)
			}
		}
		f.settle(time.Second)
	}
	for range 10 {
		forAll("warming up", func(client.Flow) bool { return true })
	}
	forAll(reserved, func(flow client.Flow) bool {
		// A policy's own flow may have taken the packets behind a NAT.
		if !flow.Enforced && !strings.Contains(flow.Hint, "bridge") && !v.policy {
			t.Errorf("%+v", flow)
		}
		return true
	})
}

func (w *world) config(v variant) controller.Config {
	settings := controller.DefaultConfig()
	settings.DefaultCapacity = network.Gbps
	if v.policy {
		settings.Policies = []config.Policy{{Name: "all", Match: client.Match{Protocol: client.UDP}, Bandwidth: network.Mbps, IdleTimeout: 5 * time.Second}}
	}
	for _, s := range w.subnets {
		for version, prefix := range s.prefixes() {
			if gateway := cmp.Or(s.down, s.up); v.subnets && gateway != nil {
				settings.Subnets = append(settings.Subnets, config.Subnet{Prefix: prefix, Gateway: gateway.addresses[version], VLAN: s.vlan})
			}
		}
	}
	return settings
}

// reserveAll asks for a flow between each pair of hosts: for all their packets, or for the port that routers drop.
func (w *world) reserveAll(t *testing.T, f *sluice) {
	admitted := 0
	for i, from := range w.hosts {
		for j, to := range w.hosts {
			if i == j {
				continue
			}
			version := (i + j) % 2
			request := client.Request{
				Src: from.nics[0].addresses[version].String(), Dst: to.nics[0].addresses[version].String(),
				Match: client.Match{VLAN: from.nics[0].subnet.vlan}, Bandwidth: network.Mbps,
			}
			if i > j {
				request.Match.Protocol, request.Match.DstPort = client.UDP, forbiddenPort
			}
			f.during(func() {
				decision, err := f.Request(t.Context(), []client.Request{request}, false)
				admitted += len(decision.Admitted)
				// A receiver in another VLAN cannot be found without its subnet.
				if _, unfound := errors.AsType[*client.FieldError](err); len(decision.Admitted) == 0 && (!unfound || from.nics[0].subnet == to.nics[0].subnet) {
					t.Errorf("%+v: %+v, %v", request, decision, err)
				}
			})
		}
	}
	if admitted == 0 {
		t.Error("no flow was admitted")
	}
}
