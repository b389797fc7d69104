package controller

import (
	"bytes"
	"flag"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/learning"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
)

var recordFormat = flag.String("format.record", "", "write a store of the present format to this new file in testdata")

func formatSettings(r *rig) {
	r.settings.Classes = []config.Class{{Name: config.DefaultClass, Share: 0.9}, {Name: "gold", Share: 0.1}}
	r.settings.Policies = []config.Policy{{Name: "voice", Match: client.Match{Protocol: client.UDP, DstPort: 5060}, Bandwidth: mega / 10, Priority: 7, IdleTimeout: time.Hour}}
}

// fillStore leaves a record of every kind, with every field in use.
func fillStore(r *rig) {
	r.must(r.SetCapacities(r.Context(), []client.Capacity{{Between: [2]string{"s1", "s2"}, Port: 2, Capacity: 12 * mega}}))
	r.fill()
	r.admit(r.udp("high", "h1", "h4", 3, 8*mega, 100))
	safe, dscp := r.udp("safe", "h4", "h1", 4, mega, 5), uint8(0)
	safe.Protect, safe.Class, safe.Duration, safe.Match.DSCP, safe.Match.SrcPort = true, "gold", time.Hour, &dscp, 40000
	r.admit(safe)
	r.hosts["h2"].SendARP(r.hosts["h3"].IP)
	r.wait(time.Second)
	r.hosts["h2"].Send(r.hosts["h2"].UDP(r.hosts["h3"], 1, 5060))
	r.wait(2 * learning.SaveInterval)
}

// fillFormat2 uses what format 2 has added.
func fillFormat2(r *rig) {
	h1, h2, h3, h4 := r.hosts["h1"], r.hosts["h2"], r.hosts["h3"], r.hosts["h4"]
	r.must(r.SetCapacities(r.Context(), []client.Capacity{
		{Between: [2]string{"s1", "s2"}, Delay: 0.005}, {Switch: "s4", Port: 1, Capacity: 6 * mega},
	}))
	for i, h := range []*emulate.Host{h1, h4} {
		four, six := netip.AddrFrom4([4]byte{192, 168, 0, byte(1 + i)}), netip.AddrFrom16([16]byte{0xfd, 15: byte(1 + i)})
		h.SendBytes(frame.Tag(frame.NewARPRequest(h.MAC, four, four), 100))
		h.SendBytes(frame.NewSolicitation(h.MAC, six, six))
	}
	h3.SendARP(h3.IP)
	r.wait(time.Second)
	steered, tagged, six, wide := r.udp("steered", "h1", "h4", 1, mega, 1), r.udp("tagged", "h1", "h4", 2, mega, 1), r.udp("six", "h1", "h4", 3, mega, 1), r.udp("wide", "h1", "h4", 0, mega, 1)
	steered.ReverseBandwidth, steered.MaxDelay, steered.Set = mega/2, 1, "lab"
	steered.Via, steered.Avoid = "s2", "s3"
	tagged.Src, tagged.Dst, tagged.Match.VLAN = "192.168.0.1", "192.168.0.2", 100
	six.Src, six.Dst = "fd00::1", "fd00::2"
	wide.Dst, wide.Match.SrcPorts, wide.Match.DstPorts = netip.PrefixFrom(h3.IP, 30).Masked().String(), "10-20", "5000-5010"
	r.admit(steered, tagged, six, wide, r.udp("routed", "h2", "h1", 4, mega, 1))

	// h3 acts as a router between h2 and h1.
	h2.SendARP(h3.IP)
	h3.SendARP(h1.IP)
	for i, hop := range [][2]*emulate.Host{{h2, h3}, {h3, h1}} {
		r.wait(time.Second)
		headers := h2.UDP(h1, 1, 4)
		headers.Src, headers.Dst = hop[0].MAC, hop[1].MAC
		headers.TTL = uint8(64 - i)
		hop[0].Send(headers)
	}
	r.wait(2 * learning.SaveInterval)
}

// TestStoresOfEveryReleaseOpen holds the promise that what users stored opens
// whole. The files in testdata never change; a new format adds one.
func TestStoresOfEveryReleaseOpen(t *testing.T) {
	formats := map[string]struct{ fill, check func(*rig) }{
		"format-1.backup": {fillStore, checkFilledStore},
		"format-2.backup": {fillFormat2, checkFormat2},
	}
	if *recordFormat != "" {
		onRig(t, diamond, formatSettings, func(r *rig) {
			formats[*recordFormat].fill(r)
			r.must(store.SaveBackup(filepath.Join("testdata", *recordFormat), r.memory.Records()))
		})
	}
	for file, format := range formats {
		onRig(t, diamond, func(r *rig) {
			formatSettings(r)
			content, err := os.ReadFile(filepath.Join("testdata", file))
			r.must(err)
			records, err := store.ReadBackup(bytes.NewReader(content))
			r.must(err)
			term, err := r.memory.Lead(r.Context())
			r.must(err)
			r.must(term.Write(r.Context(), records))
		}, format.check)
	}
}

func checkFormat2(r *rig) {
	var got []string
	for _, f := range r.allFlows() {
		got = append(got, fmt.Sprintf("%s %s %s>%s vlan=%d ports=%s>%s %v legs=%d back=%s delay=%v via=%v avoid=%v set=%s", f.ID, f.State, f.Src, f.Dst,
			f.Match.VLAN, f.Match.SrcPorts, f.Match.DstPorts, f.Path, len(f.Legs), f.ReverseBandwidth, f.MaxDelay, f.Via, f.Avoid, f.Set))
	}
	settings, err := r.Capacities(r.Context())
	r.must(err)
	for _, c := range settings.Capacities {
		got = append(got, fmt.Sprintf("%v%s:%d %s %v", c.Between, c.Switch, c.Port, c.Capacity, c.Delay))
	}
	got = append(got, fmt.Sprint(len(r.topology().Hosts), " addresses"))
	want := []string{
		"routed active 10.0.0.2>10.0.0.1 vlan=0 ports=> [s2 s4 s3 s1] legs=2 back=0 delay=0 via=[] avoid=[] set=",
		"six active fd00::1>fd00::2 vlan=0 ports=> [s1 s2 s4] legs=0 back=0 delay=0 via=[] avoid=[] set=",
		"steered active 10.0.0.1>10.0.0.3 vlan=0 ports=> [s1 s2 s4] legs=2 back=500k delay=1 via=[s2] avoid=[s3] set=lab",
		"tagged active 192.168.0.1>192.168.0.2 vlan=100 ports=> [s1 s3 s4] legs=0 back=0 delay=0 via=[] avoid=[] set=",
		"wide active 10.0.0.1>10.0.0.4/30 vlan=0 ports=10-20>5000-5010 [s1 s3] legs=0 back=0 delay=0 via=[] avoid=[] set=",
		"[s1 s2]:0 0 0.005",
		"[ ]s4:1 6M 0",
		"8 addresses",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		r.Error(diff)
	}
}

func checkFilledStore(r *rig) {
	var got []string
	for _, f := range r.allFlows() {
		r.must(r.obeys(f))
		got = append(got, fmt.Sprintf("%s %s %v %v %s %d class=%s policy=%s expires=%v", f.ID, f.State, f.Path, f.Backup, f.Bandwidth, f.Priority, f.Class, f.Policy, !f.ExpiresAt.IsZero()))
	}
	topology := r.topology()
	learnt, err := r.LearntPairs(r.Context(), 10)
	r.must(err)
	got = append(got, fmt.Sprint(topology.Links[0].Capacity, " from ", topology.Links[0].CapacitySource), fmt.Sprint(len(topology.Hosts), " hosts, ", len(learnt), " learners"))
	want := []string{
		"high active [s1 s3 s4] [] 8M 100 class= policy= expires=false",
		"low waiting [] [] 8M 1 class= policy= expires=false",
		"mid active [s1 s2 s4] [] 8M 10 class= policy= expires=false",
		"safe active [s4 s3 s1] [s4 s2 s1] 1M 5 class=gold policy= expires=true",
		"voice:10.0.0.2-10.0.0.4 active [s2 s4 s3] [] 100k 7 class= policy=voice expires=false",
		"12M from api",
		"4 hosts, 3 learners",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		r.Error(diff)
	}
}
