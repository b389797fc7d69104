package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	base "github.com/sluice-sdn/sluice/internal/cli/lab"
	"github.com/sluice-sdn/sluice/test/lab"
)

// TestReachIsThatOfLearningSwitches is package reach's comparison, on real switches and real hosts.
func TestReachIsThatOfLearningSwitches(t *testing.T) {
	t.Parallel()
	for seed := range uint64(2) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			r := newRandomLab(t, seed)
			want := r.exchange(t, "learning", nil)
			t.Logf("%d deliveries under learning switches", len(want))

			for _, name := range r.Switches {
				r.Vsctl(t, "set-fail-mode", name, "secure")
			}
			for _, link := range r.spare {
				must(t, r.Lab.Lab.Restore(t.Context(), link))
			}
			c := r.Serve(t, []string{"", subnets}[seed%2])
			r.exchange(t, "bare", want)
			for _, from := range r.ends {
				for _, to := range r.ends {
					if from != to {
						c.Admit(t, r.UDPFlow(from+"-"+to, from, to, []uint16{666, 5001}[r.random.IntN(2)], "2M", 1))
					}
				}
			}
			r.exchange(t, "flows", want)
		})
	}
}

// randomLab has four switches with loops, an ordinary bridge to a fifth, and a router, h5, between two subnets.
type randomLab struct {
	*lab.Lab
	random  *rand.Rand
	spare   []base.Link
	ends    []string
	sockets map[string]*lab.Socket
}

func newRandomLab(t *testing.T, seed uint64) *randomLab {
	r := &randomLab{random: rand.New(rand.NewPCG(seed, 13)), ends: []string{"h1", "h2", "h3", "h4"}, sockets: map[string]*lab.Socket{}}
	name := func(n int) string { return fmt.Sprint("s", n+1) }
	topology := new(lab.Topology)
	for n := 1; n < 4; n++ {
		topology.AddLink(name(r.random.IntN(n)), name(n), 0)
	}
	for range 2 {
		order := r.random.Perm(4)
		r.spare = append(r.spare, topology.AddLink(name(order[0]), name(order[1]), 0))
	}
	topology.AddHost("s5")
	for range 5 {
		topology.AddHost(name(r.random.IntN(5)))
	}
	topology.AddHost("s5")
	topology.AddHost(name(r.random.IntN(4)))

	r.Lab = lab.Start(t, topology)
	for _, link := range r.spare {
		must(t, r.Lab.Lab.Cut(t.Context(), link))
	}
	r.MakeBridge(t, "h7", "h8")
	r.MakeRouter(t, "h5", "192.168.1.1/24", "h6", "172.16.0.1/24")
	r.Shell(t, "h5", "iptables -A FORWARD -p udp --dport 666 -j DROP; ip addr add fd00:0::1/64 dev h5-eth0 nodad; ip addr add fd00:1::1/64 dev h6-eth0 nodad")
	if seed%2 == 1 {
		r.Shell(t, "h5", "iptables -t nat -A POSTROUTING -o h6-eth0 -j MASQUERADE")
	}
	for i, host := range r.ends {
		subnet := []string{"192.168.1.", "172.16.0."}[i%2]
		r.Readdress(t, host, fmt.Sprintf("%s%d/24", subnet, 10+i), subnet+"1")
		r.Shell(t, host, "ip addr add fd00:%d::%d/64 dev %s-eth0 nodad; ip route add default via fd00:%[1]d::1", i%2, 10+i, host)
		for _, port := range []int{666, 5001} {
			r.sockets[fmt.Sprint(host, ":", port)] = r.Listen(t, host, port)
		}
	}
	for _, name := range r.Switches {
		r.Vsctl(t, "set-fail-mode", name, "standalone")
	}
	return r
}

// exchange sends from every host to every address, until two rounds in a row have the same
// deliveries: the wanted ones, if given. It returns how often each text reached each socket.
func (r *randomLab) exchange(t *testing.T, phase string, want map[string]int) map[string]int {
	t.Helper()
	var last map[string]int
	round := 0
	lab.Eventually(t, func() error {
		round++
		former := last
		last = r.round(fmt.Sprint(phase, round))
		for delivery, count := range last {
			if want != nil && count > want[delivery] {
				t.Fatalf("%s: %s arrived %d times, and under learning switches %d", phase, delivery, count, want[delivery])
			}
		}
		// At the least, each of the 4 hosts reaches the 3 others in both versions of IP.
		if diff := cmp.Diff(former, last); diff != "" || len(last) < 4*3*2 {
			return fmt.Errorf("%s: %d deliveries; rounds differ:\n%s", phase, len(last), diff)
		}
		if diff := cmp.Diff(want, last); want != nil && diff != "" {
			return fmt.Errorf("%s: -learning switches +Sluice:\n%s", phase, diff)
		}
		return nil
	})
	return last
}

func (r *randomLab) round(tag string) map[string]int {
	var texts []string
	for _, from := range r.ends {
		targets := []string{"192.168.1.255", "172.16.0.255", "224.0.0.1"}
		for i, to := range r.ends {
			targets = append(targets, r.Host(to).IP.String(), fmt.Sprintf("fd00:%d::%d", i%2, 10+i))
		}
		for _, target := range targets {
			for _, port := range []uint16{666, 5001} {
				to := netip.AddrPortFrom(netip.MustParseAddr(target), port)
				texts = append(texts, from+" to "+to.String())
				r.sockets[from+":5001"].Send(to, tag+texts[len(texts)-1], 1, time.Millisecond)
			}
		}
	}
	time.Sleep(500 * time.Millisecond) // What is late spoils only this round.
	deliveries := map[string]int{}
	for name, socket := range r.sockets {
		counts := socket.Counts()
		for _, text := range texts {
			if count := counts[tag+text]; count > 0 {
				deliveries[text+" at "+name] = count
			}
		}
	}
	return deliveries
}
