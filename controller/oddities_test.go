package controller

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/network"
)

var odditySeeds = flag.Int("oddities.seeds", 4, "random histories of odd requests in a restless lab")

// forgottenAfter outlasts the memory of a lost switch.
const forgottenAfter = 90 * time.Second

// oddities is a history in which requests need make no sense, calls overlap, and the lab never rests. What a
// call should get is then unknown. But each gets an answer, no link is overbooked, and nothing stays behind.
type oddities struct {
	shapes
	given   config.Config
	clients sync.WaitGroup
}

func (o *oddities) end() string {
	s := &o.shapes
	if o.random.IntN(6) == 0 {
		return anyOf(s, "10.1.0.0/16", "10.0.0.0/8", "0.0.0.0/0", "10.0.0.0/29", "10.0.0.2", "10.0.0.5", "192.0.2.1", gateways[0], gateways[1])
	}
	return anyOf(s, subnets[:]...) + anyOf(s, ".1", ".1", ".2", ".2", ".0/29", ".0/31", ".2/32")
}

func (o *oddities) names() client.Names {
	return anyOf[client.Names](&o.shapes, "", "", "", "", "", "", "s1", "s2", "s4", "s5", "s5,s3", "s1:2-s2:2")
}

func (o *oddities) match() client.Match {
	return anyOf(&o.shapes, client.Match{}, client.Match{Protocol: client.TCP}, client.Match{Protocol: client.UDP, DstPorts: "1-3"},
		client.Match{Protocol: client.UDP, DstPort: 1}, client.Match{Protocol: client.UDP, DstPort: 2}, client.Match{Protocol: client.TCP, DstPort: 1})
}

func (o *oddities) id() string { return fmt.Sprint("f", o.random.IntN(10)) }

func (o *oddities) request() client.Request {
	r := o.shapes.request(o.id())
	if o.random.IntN(2) == 0 {
		r.Src, r.Dst, r.Match, r.Via, r.Avoid = o.end(), o.end(), o.match(), o.names(), o.names()
	}
	r.Duration = anyOf(&o.shapes, 0, 0, 0, time.Millisecond, 5*time.Second)
	return r
}

func (o *oddities) amendment() client.Amendment {
	r := o.request()
	return anyOf(&o.shapes, resize(r.Bandwidth), client.Amendment{ReverseBandwidth: &r.ReverseBandwidth}, client.Amendment{Priority: &r.Priority, Duration: &r.Duration},
		client.Amendment{MaxDelay: &r.MaxDelay}, client.Amendment{Via: &r.Via}, client.Amendment{Avoid: &r.Avoid, Protect: &r.Protect})
}

// call does not wait for the answer.
func (o *oddities) call(what string, ask func(context.Context, *Controller) error) {
	o.Log(what)
	c := o.Controller
	o.clients.Go(func() {
		ctx, cancel := context.WithTimeout(o.Context(), 24*time.Hour)
		defer cancel()
		if err := ask(ctx, c); errors.Is(err, context.DeadlineExceeded) {
			o.Errorf("no answer to: %s", what)
		}
	})
}

func (o *oddities) ask() {
	r, batch, change, dryRun := o.request(), []client.Request{o.request(), o.request()}, o.amendment(), o.random.IntN(5) == 0
	switch o.random.IntN(12) {
	case 0, 1, 2, 3:
		o.call(fmt.Sprintf("request %+v", r), func(ctx context.Context, c *Controller) error {
			return errorOf(c.Request(ctx, []client.Request{r}, dryRun))
		})
	case 4:
		o.call(fmt.Sprintf("request %+v", batch), func(ctx context.Context, c *Controller) error { return errorOf(c.Request(ctx, batch, dryRun)) })
	case 5, 6, 7:
		body, _ := change.MarshalJSON()
		o.call(fmt.Sprintf("amend %s: %s", r.ID, body), func(ctx context.Context, c *Controller) error { return errorOf(c.Amend(ctx, r.ID, change, dryRun)) })
	case 8, 9:
		o.call(fmt.Sprintf("replace %+v", r), func(ctx context.Context, c *Controller) error { return errorOf(c.Replace(ctx, r, dryRun)) })
	case 10:
		o.call("release "+r.ID, func(ctx context.Context, c *Controller) error { return c.Release(ctx, r.ID) })
	default:
		o.call("spread", func(ctx context.Context, c *Controller) error { return errorOf(c.Spread(ctx, dryRun)) })
	}
}

// send has hosts talk, directly and as routers and NATs would pass it on.
func (o *oddities) send() {
	hosts, flows := o.net.Hosts(), append(o.allFlows(), client.Flow{Match: client.Match{DstPort: 5060}})
	for range 30 {
		f := anyOf(&o.shapes, flows...)
		from, to := anyOf(&o.shapes, append(o.within(f.Src), anyOf(&o.shapes, hosts...))...), anyOf(&o.shapes, append(o.within(f.Dst), anyOf(&o.shapes, hosts...))...)
		packet := from.UDP(to, 40000, f.Match.DstPort)
		if o.random.IntN(4) == 0 {
			packet.Dst = o.hosts[anyOf(&o.shapes, gateways[:]...)].MAC
		}
		if o.random.IntN(4) == 0 {
			from = o.hosts[anyOf(&o.shapes, gateways[:]...)]
			packet.Src, packet.SrcIP, packet.TTL = from.MAC, anyOf(&o.shapes, packet.SrcIP, from.IP), 63
		}
		from.Send(packet)
	}
}

func (o *oddities) reload() {
	switch next := &o.settings; o.random.IntN(5) {
	case 0:
		next.Subnets = o.given.Subnets[:o.random.IntN(len(o.given.Subnets)+1)]
	case 1:
		next.HostCapacity = anyOf[network.Bandwidth](&o.shapes, 0, 4*mega, 10*mega)
	case 2:
		next.Policies = anyOf(&o.shapes, nil, []config.Policy{{
			Name: "voice", Match: client.Match{Protocol: client.UDP, DstPort: 5060}, Bandwidth: mega, Priority: 50, IdleTimeout: 5 * time.Second,
		}})
	case 3:
		next.Admission.ProtectFrom, next.Admission.Strict = anyOf[int64](&o.shapes, 0, 100), o.random.IntN(2) == 0
	default:
		next.Admission.WaitAsBestEffort, next.Routing.Router = o.random.IntN(2) == 0, anyOf(&o.shapes, "spf", "lri", "mira", "price")
	}
	o.must(o.Reload(o.Context(), o.settings))
}

func (o *oddities) disturb() {
	s := &o.shapes
	sw, cable, host := anyOf(s, o.net.Switches()...), anyOf(s, o.net.Cables()...), anyOf(s, o.net.Hosts()...)
	setting := anyOf(s, client.Capacity{Between: [2]string{cable.A.Switch.Name, cable.B.Switch.Name}, Capacity: 2 * o.rate(), Delay: anyOf[client.Seconds](s, 0, 0.001, 0.005)},
		client.Capacity{Switch: host.At().Switch.Name, Port: host.At().Port, Capacity: anyOf(s, 0, o.rate())})
	events := map[string]func(){
		"cut": cable.Cut, "disconnect": sw.Disconnect, "restart a switch": sw.Restart, "stall": sw.Stall, "reload": o.reload,
		"cut silently":    cable.CutSilently,
		"forget a switch": func() { sw.Disconnect(); o.wait(forgottenAfter) },
		"add a switch":    func() { o.connect(o.addCabledSwitch(sw)) },
		"fill a table":    func() { sw.LimitRules(len(sw.Rules())) },
		"fill the disk":   func() { o.memory.FailWrites(errors.New("disk full")) },
		"move a host":     func() { host.MoveTo(sw) },
		"take an address": func() { host.SetIP(netip.MustParseAddr(anyOf(s, subnets[:]...) + anyOf(s, ".1", ".3"))) },
		"crash":           func() { o.crash(); o.connectAll() },
		"set a capacity": func() {
			o.call(fmt.Sprintf("%+v", setting), func(ctx context.Context, c *Controller) error {
				return c.SetCapacities(ctx, []client.Capacity{setting})
			})
		},
	}
	name := anyOf(s, slices.Sorted(maps.Keys(events))...)
	o.Log(name, " ", sw, " ", cable, " ", host)
	events[name]()
}

func (o *oddities) addCabledSwitch(to *emulate.Switch) *emulate.Switch {
	sw := o.addSwitch(fmt.Sprint("s", len(o.switches)+1))
	o.net.AddCable(sw, to)
	return sw
}

func (o *oddities) mend() {
	o.Log("mend")
	o.memory.FailWrites(nil)
	for _, sw := range o.net.Switches() {
		sw.Resume()
		sw.LimitRules(1 << 20)
		if len(sw.Controllers()) == 0 {
			o.connect(sw)
		}
	}
	for _, cable := range o.net.Cables() {
		cable.Restore()
	}
}

func (o *oddities) step() {
	switch roll := o.random.IntN(20); {
	case roll < 12:
		o.ask()
	case roll < 15:
		o.send()
	case roll < 18:
		o.disturb()
	default:
		o.mend()
	}
	o.wait(upTo(o.random, anyOf(&o.shapes, time.Millisecond, time.Millisecond, 20*time.Millisecond, 500*time.Millisecond, 2*topology.ReconnectGrace)))
	o.allFlows()
	o.must(errorOf(o.registry.Gather()))
	t := o.topology()
	if o.status().Recovering {
		return // a lower capacity displaces nobody until the switches are back
	}
	for _, link := range slices.Concat(t.Links, t.HostLinks) {
		if link.Capacity > 0 && link.Reserved > link.Capacity {
			o.Fatalf("%+v is overbooked", link)
		}
	}
}

func (o *oddities) clearUp() {
	o.mend()
	o.wait(time.Second) // for a stalled switch to find that it was hung up on
	o.mend()
	o.clients.Wait()
	o.settings.Policies = nil
	o.must(o.Reload(o.Context(), o.settings))
	o.wait(time.Minute)
	for _, f := range o.allFlows() {
		if !f.Installed {
			o.Errorf("%+v is never installed", f)
		}
		o.must(o.Release(o.Context(), f.ID))
	}
	o.wait(5 * time.Second)
	o.must(o.checkNothingLeft())
}

func TestOddRequestsInARestlessLab(t *testing.T) {
	seeds := *odditySeeds
	if testing.Short() {
		seeds = 1
	}
	for seed := range uint64(seeds) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			onRig(t, diamond+" s2-s3 s1-s5 s5-s4 s5-s3", func(r *rig) {
				threeSites(r)
				r.solverTakes = func() { time.Sleep(5 * time.Millisecond) }
				for _, sw := range r.net.Switches() {
					sw.Slow(200 * time.Microsecond)
				}
			}, func(r *rig) {
				o := oddities{shapes: shapes{rig: r, random: rand.New(rand.NewPCG(seed, 1))}, given: r.settings}
				defer o.clients.Wait()
				for range 300 {
					o.step()
				}
				o.clearUp()
			})
		})
	}
}
