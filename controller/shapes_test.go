package controller

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"go.uber.org/zap/zapcore"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
	"github.com/sluice-sdn/sluice/network"
)

var shapeSeeds = flag.Int("shapes.seeds", 4, "random histories of flows of every shape")

// shapes is a random history of flows that combine prefixes, routers, both directions and constraints.
type shapes struct {
	*rig
	random *rand.Rand
	// asked is what each flow was last told that it has.
	asked map[string]client.Request
	port  uint16
}

// Sites 1 and 2 share a subnet, and a router at s2 leads to site 3.
var (
	sites    = [...]string{"s1", "s4", "s3"}
	subnets  = [...]string{"10.1.1", "10.1.2", "10.2.3"}
	gateways = [...]string{"10.1.0.254", "10.2.0.254"}
)

func threeSites(r *rig) {
	r.logLevel, r.settings.HostCapacity = zapcore.ErrorLevel, 10*mega
	for i, at := range sites {
		for n := 1; n <= 2; n++ {
			r.addHost(fmt.Sprint(subnets[i], ".", n), at, fmt.Sprint(subnets[i], ".", n))
		}
	}
	for _, gateway := range gateways {
		r.addHost(gateway, "s2", gateway)
		r.settings.Subnets = append(r.settings.Subnets, config.Subnet{Prefix: netip.MustParsePrefix(gateway + "/16").Masked(), Gateway: netip.MustParseAddr(gateway)})
	}
}

func anyOf[T any](s *shapes, from ...T) T { return from[s.random.IntN(len(from))] }

func (s *shapes) rate() network.Bandwidth { return network.Bandwidth(1+s.random.IntN(6)) * mega }

func (s *shapes) request(id string) client.Request {
	s.port++
	ends := s.random.Perm(len(sites))
	return client.Request{
		ID: id, Src: subnets[ends[0]] + anyOf(s, ".1", ".2", ".0/29"), Dst: subnets[ends[1]] + anyOf(s, ".1", ".2", ".0/29"),
		Match: client.Match{Protocol: client.UDP, DstPort: s.port}, Bandwidth: s.rate(), ReverseBandwidth: anyOf(s, 0, s.rate()),
		Priority: anyOf[int64](s, 1, 10, 100), Protect: s.random.IntN(5) == 0, MaxDelay: anyOf[client.Seconds](s, 0, 0.006, 0.012),
		Via: anyOf[client.Names](s, "", "", "", "s5"), Avoid: anyOf[client.Names](s, "", "", "s1:2-s2:2"),
	}
}

// note takes the answer to a request or a change.
func (s *shapes) note(request client.Request, decision client.Decision, err error) {
	if _, refused := errors.AsType[*client.FieldError](err); !refused {
		s.must(err)
	}
	if len(decision.Admitted) > 0 {
		s.asked[request.ID] = request
	}
}

func (s *shapes) step(n int) {
	flows, cable := s.allFlows(), anyOf(s, s.net.Cables()...)
	if s.random.IntN(8) == 0 {
		s.memory.FailWrites(errors.New("disk full"))
	}
	switch roll := s.random.IntN(10); {
	case roll < 3 || len(flows) == 0:
		request := s.request(fmt.Sprint("f", n))
		decision, err := s.Request(s.Context(), []client.Request{request}, false)
		s.note(request, decision, err)
	case roll < 5:
		id, other := anyOf(s, flows...).ID, s.request("")
		change := anyOf(s, resize(s.rate()), client.Amendment{ReverseBandwidth: &other.ReverseBandwidth, Priority: &other.Priority},
			client.Amendment{MaxDelay: &other.MaxDelay, Via: &other.Via, Protect: &other.Protect})
		decision, err := s.Amend(s.Context(), id, change, false)
		s.note(change.ApplyTo(s.asked[id]), decision, err)
	case roll < 6:
		request := s.request(anyOf(s, flows...).ID)
		decision, err := s.Replace(s.Context(), request, false)
		s.note(request, decision, err)
	default:
		s.memory.FailWrites(nil)
		s.disturb(anyOf(s, flows...), cable)
	}
	s.memory.FailWrites(nil)
	s.wait(2 * time.Second)
}

func (s *shapes) disturb(f client.Flow, cable *emulate.Cable) {
	site := s.random.IntN(len(sites))
	host := s.hosts[subnets[site]+anyOf(s, ".1", ".2")]
	switch s.random.IntN(8) {
	case 0, 1:
		s.must(s.Release(s.Context(), f.ID))
		delete(s.asked, f.ID)
	case 2:
		cable.Cut()
	case 3:
		for _, cable := range s.net.Cables() {
			cable.Restore()
		}
	case 4:
		s.set(client.Capacity{Between: [2]string{cable.A.Switch.Name, cable.B.Switch.Name}, Delay: anyOf[client.Seconds](s, 0.001, 0.003, 0.005)})
	case 5:
		s.set(client.Capacity{Switch: sites[site], Port: host.At().Port, Capacity: 2 * s.rate()})
	case 6:
		host.MoveTo(s.switches[sites[site]])
		s.wait(time.Second)
		host.SendARP(host.IP)
	default:
		s.restartAll()
	}
}

func (s *shapes) within(end string) (hosts []*emulate.Host) {
	for _, h := range s.net.Hosts() {
		if prefix, err := netip.ParsePrefix(end); h.IP.String() == end || err == nil && prefix.Contains(h.IP) {
			hosts = append(hosts, h)
		}
	}
	return hosts
}

// check sends a packet between every two hosts of each flow, and adds up what they may load each link with.
func (s *shapes) check() {
	flows, loads := s.allFlows(), map[string]network.Bandwidth{}
	if len(flows) != len(s.asked) {
		s.Fatalf("want %v, got %v", s.asked, flows)
	}
	topology := s.topology()
	links := map[string]client.Link{}
	for _, link := range slices.Concat(topology.Links, topology.HostLinks) {
		links[link.ID] = link
	}
	for _, f := range flows {
		if asked := s.asked[f.ID]; f.Dst != asked.Dst || f.Match != asked.Match || f.Bandwidth != asked.Bandwidth || f.ReverseBandwidth != asked.ReverseBandwidth {
			s.Fatalf("want %+v, got %+v", asked, f)
		}
		for id := range s.follow(f, f.Src, f.Dst, 40000, f.Match.DstPort, f.Bandwidth, links) {
			loads[id] += min(f.Bandwidth, links[id].Capacity)
		}
		for id := range s.follow(f, f.Dst, f.Src, f.Match.DstPort, 40000, f.ReverseBandwidth, links) {
			loads[id] += min(f.ReverseBandwidth, links[id].Capacity)
		}
	}
	for id, link := range links {
		if link.Reserved > link.Capacity || loads[id] > link.Reserved || len(flows) == 0 && link.Reserved > 0 {
			s.Fatalf("%+v may carry %s of %+v", link, loads[id], flows)
		}
	}
}

// follow returns the links that one direction of a flow uses.
func (s *shapes) follow(f client.Flow, src, dst string, srcPort, dstPort uint16, rate network.Bandwidth, links map[string]client.Link) map[string]bool {
	used := map[string]bool{}
	for _, from := range s.within(src) {
		for _, to := range s.within(dst) {
			stations := []*emulate.Host{from, to}
			if leaves, enters := from.IP.As4()[1]-1, to.IP.As4()[1]-1; leaves != enters {
				stations = []*emulate.Host{from, s.hosts[gateways[leaves]], s.hosts[gateways[enters]], to}
			}
			var delay time.Duration
			for ; len(stations) > 0 && rate > 0; stations = stations[2:] {
				packet := from.UDP(to, srcPort, dstPort)
				packet.Src, packet.Dst = stations[0].MAC, stations[1].MAC
				trace := stations[0].Send(packet)
				if f.State == client.Waiting {
					if trace.Outcome != emulate.Dropped {
						s.Fatalf("%+v waits, but: %v", f, trace)
					}
					break
				}
				if trace.Host != stations[1] || len(trace.Meters) != 1 || network.Bandwidth(trace.Meters[0].Meter.Rate)*network.Kbps != rate {
					s.Fatalf("%+v, from %s to %s: %v", f, stations[0], stations[1], trace)
				}
				used["host-"+stations[0].At().String()], used[stations[1].At().String()+"-host"] = true, true
				for _, link := range trace.Links {
					used[linkID(link)] = true
					delay += links[linkID(link)].Delay.Duration()
				}
			}
			if f.MaxDelay > 0 && delay > f.MaxDelay.Duration() {
				s.Fatalf("%+v takes %s", f, delay)
			}
		}
	}
	return used
}

func TestFlowsOfEveryShapeHoldTogether(t *testing.T) {
	for seed := range uint64(*shapeSeeds) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			onRig(t, diamond+" s2-s3 s1-s5 s5-s4 s5-s3", threeSites, func(r *rig) {
				s := shapes{rig: r, random: rand.New(rand.NewPCG(seed, 0)), asked: map[string]client.Request{}}
				for _, cable := range r.net.Cables() {
					r.set(client.Capacity{Between: [2]string{cable.A.Switch.Name, cable.B.Switch.Name}, Delay: 0.002})
				}
				for n := range 60 {
					s.step(n)
					s.check()
				}
				for id := range s.asked {
					r.must(r.Release(r.Context(), id))
					delete(s.asked, id)
				}
				s.check()
			})
		})
	}
}
