package qdisc

import (
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// mininetHTB is what TCLink runs for bw=.
func mininetHTB(mbit float64) []string {
	return []string{
		"qdisc add dev DEV root handle 5:0 htb default 1",
		fmt.Sprintf("class add dev DEV parent 5:0 classid 5:1 htb rate %fMbit burst 15k", mbit),
	}
}

// ovsHTB is what Open vSwitch makes of a linux-htb with two queues.
var ovsHTB = []string{
	"qdisc add dev DEV root handle 1: htb default 1",
	"class add dev DEV parent 1: classid 1:fffe htb rate 10Mbit ceil 10Mbit",
	"class add dev DEV parent 1:fffe classid 1:1 htb rate 1Mbit ceil 10Mbit prio 2",
	"class add dev DEV parent 1:fffe classid 1:3 htb rate 8Mbit ceil 9Mbit prio 1",
}

func TestSettings(t *testing.T) {
	l := newLab(t)
	for name, test := range map[string]struct {
		commands []string
		want     Settings
	}{
		"unshaped":       {},
		"bw=10":          {mininetHTB(10), Settings{Rate: 10e6, LimitPackets: 1000}},
		"bw=0.5":         {mininetHTB(0.5), Settings{Rate: 500e3, LimitPackets: 1000}},
		"beyond 32 bits": {mininetHTB(100e3), Settings{Rate: 100e9, LimitPackets: 1000}},
		"use_tbf": {
			[]string{"qdisc add dev DEV root handle 5: tbf rate 10.000000Mbit burst 15000 latency 12.000000ms"},
			Settings{Rate: 10e6, LimitBytes: 30000},
		},
		"a short queue": {append(mininetHTB(10), "qdisc add dev DEV parent 5:1 pfifo limit 20"), Settings{Rate: 10e6, LimitPackets: 20}},
		"two shapers": {
			append(mininetHTB(10), "qdisc add dev DEV parent 5:1 handle 6: tbf rate 4Mbit burst 15000 limit 9000"),
			Settings{Rate: 4e6, LimitBytes: 9000},
		},
		"no default class": {[]string{"qdisc add dev DEV root handle 5: htb default 2", mininetHTB(10)[1]}, Settings{}},
		"nobody to borrow from": {
			[]string{mininetHTB(1)[0], "class add dev DEV parent 5: classid 5:1 htb rate 2Mbit ceil 9Mbit"},
			Settings{Rate: 2e6, LimitPackets: 1000},
		},
	} {
		equal(t, name, l.shaper(l.addPort(test.commands...)), Shaper{Settings: test.want, Peer: &Shaper{}})
	}
}

func TestQueuesOutsideTheKernelDatapathCannotBeSet(t *testing.T) {
	l := newLab(t)
	equal(t, "shaper", l.shaper(l.addPort(ovsHTB...)), Shaper{
		Settings: Settings{Rate: 10e6, LimitPackets: 1000},
		Queues:   []Queue{{ID: 0, Priority: 2, Rate: 1e6, Ceiling: 10e6, Default: true}, {ID: 2, Priority: 1, Rate: 8e6, Ceiling: 9e6}},
		Peer:     &Shaper{},
	})
}

func TestFiltersOnTheEthernetHeaderAreRead(t *testing.T) {
	l := newLab(t)
	const filter = "filter add dev DEV parent 1: protocol all u32 "
	queues := l.shaper(l.addPort(append(slices.Clone(ovsHTB),
		filter+"match u16 0x0e51 0xffff at -14 match u8 0xce 0xff at -12 flowid 1:3",
		filter+"match u16 0x88cc 0xffff at -2 flowid 1:3",
		filter+"match u16 0x0800 0xffff at -2 match ip dport 80 0xffff flowid 1:1",
	)...)).Queues
	equal(t, "queues", queues, []Queue{
		{ID: 0, Priority: 2, Rate: 1e6, Ceiling: 10e6, Default: true},
		{ID: 2, Priority: 1, Rate: 8e6, Ceiling: 9e6, DstPrefix: [3]byte{0x0e, 0x51, 0xce}, EthType: 0x88cc},
	})
}

func TestOnlyAnInterfaceOfTheSameNameAndMACIsThePort(t *testing.T) {
	l := newLab(t)
	a, b := l.addPort(mininetHTB(10)...), l.addPort()
	shapers, err := l.Read([]Port{{a.Name, b.MAC}, {"s9-eth9", a.MAC}, {Name: a.Name}, {Name: "lo"}, {}})
	if err != nil || len(shapers) > 0 {
		t.Errorf("found %v, error %v", shapers, err)
	}
}

func TestChangesAreFollowed(t *testing.T) {
	l := newLab(t)
	p := l.addPort()
	before := l.shaper(p)
	for _, change := range [][]string{
		ovsHTB,
		{"class change dev DEV parent 1:fffe classid 1:3 htb rate 7Mbit ceil 9Mbit prio 1"},
		{"qdisc add dev pDEV root tbf rate 1Mbit burst 15000 limit 9000"},
		{"qdisc del dev DEV root"},
	} {
		l.run("%s", shape(p.Name, change...))
		after := l.shaper(p)
		if after.SetUpLike(before) || !after.SetUpLike(l.shaper(p)) {
			t.Errorf("%q: from %+v to %+v", change, before, after)
		}
		before = after
	}
	l.run("ip link del %s", p.Name)
	if shapers, err := l.Read([]Port{p}); err != nil || len(shapers) > 0 {
		t.Errorf("after its removal: %v, error %v", shapers, err)
	}
}

func TestDropsAndBacklog(t *testing.T) {
	l := newLab(t)
	// At a byte a second, nothing leaves once the burst is spent.
	p := l.addPort(ovsHTB[0], "class add dev DEV parent 1: classid 1:1 htb rate 8bit burst 1 cburst 1", "qdisc add dev DEV parent 1:1 pfifo limit 5")
	l.run("echo 1 >/proc/sys/net/ipv6/conf/%s/disable_ipv6 || true\nip link set p%[1]s up\nip address add 10.0.0.1/24 dev %[1]s\n"+
		"ip neighbour add 10.0.0.2 lladdr 02:00:00:00:00:99 dev %[1]s", p.Name)
	before := l.shaper(p)
	conn, err := net.Dial("udp", "10.0.0.2:9")
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	after := before
	// The interface takes a moment to notice its carrier.
	for deadline := time.Now().Add(30 * time.Second); after.Drops < 10 && time.Now().Before(deadline); after = l.shaper(p) {
		if _, err := conn.Write(make([]byte, 958)); err != nil {
			t.Fatal(err)
		}
		time.Sleep(time.Millisecond)
	}
	want := Counters{Drops: 10, BacklogPackets: 5, BacklogBytes: 5000}
	equal(t, "port", after.Counters, want)
	equal(t, "queue", after.Queues[0].Counters, want)
	equal(t, "same setup", after.SetUpLike(before), true)
}

func TestPeersAreReadInTheirHostsNamespaces(t *testing.T) {
	l := newLab(t)
	a, b, c := l.addPort(mininetHTB(10)...), l.addPort(), l.addPort()
	first, second := l.addHost(), l.addHost()
	l.plug(a, first, mininetHTB(1)...)
	l.plug(b, first, mininetHTB(2)...)
	equal(t, "a", l.shaper(a).Peer, &Shaper{Settings: Settings{Rate: 1e6, LimitPackets: 1000}})
	l.plug(c, second, mininetHTB(3)...)
	shapers, err := l.Read([]Port{a, b, c})
	if err != nil {
		t.Fatal(err)
	}
	equal(t, "rates", []int64{shapers[a].Peer.Rate, shapers[b].Peer.Rate, shapers[c].Peer.Rate}, []int64{1e6, 2e6, 3e6})

	// As when a process id is used again.
	for id := range l.namespaces.paths {
		l.namespaces.paths[id] = fmt.Sprintf("/proc/%d/ns/net", second.Pid)
	}
	equal(t, "through a stale path", l.shaper(a).Peer.Rate, 1e6)

	if err := first.Kill(); err != nil {
		t.Fatal(err)
	}
	for deadline := time.Now().Add(30 * time.Second); l.try("ip link show "+a.Name) == nil; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the host's namespace is kept alive")
		}
	}
}

func TestWithoutPrivilegesOnlyThePeerIsMissing(t *testing.T) {
	l := newLab(t)
	p := l.addPort(mininetHTB(10)...)
	l.plug(p, l.addHost(), mininetHTB(1)...)

	// Capabilities belong to the thread.
	header := unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}
	var all [2]unix.CapUserData
	if err := unix.Capget(&header, &all[0]); err != nil {
		t.Fatal(err)
	}
	none := all
	none[0].Effective, none[1].Effective = 0, 0
	if err := unix.Capset(&header, &none[0]); err != nil {
		t.Fatal(err)
	}
	defer func() { equal(t, "restoring capabilities", unix.Capset(&header, &all[0]), nil) }()
	equal(t, "shaper", l.shaper(p), Shaper{Settings: Settings{Rate: 10e6, LimitPackets: 1000}})
}

func TestTheServiceMayUseNetlink(t *testing.T) {
	unit, err := os.ReadFile("../../../deploy/systemd/sluice.service")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(unit)) {
		if strings.HasPrefix(line, "RestrictAddressFamilies=") && !strings.Contains(line, "AF_NETLINK") {
			t.Error(line)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	for _, size := range []struct{ ports, hosts int }{{2000, 0}, {200, 200}} {
		b.Run(fmt.Sprintf("ports=%d,hosts=%d", size.ports, size.hosts), func(b *testing.B) {
			l := newLab(b)
			var ports []Port
			var links, shapers strings.Builder
			for range size.ports {
				p := l.nextPort()
				ports = append(ports, p)
				fmt.Fprintln(&links, addVeth(p))
				shapers.WriteString(strings.ReplaceAll(strings.Join(mininetHTB(10), "\n")+"\n", "DEV", p.Name))
			}
			l.run("ip -batch - <<END\n%sEND\ntc -batch - <<END\n%sEND", &links, &shapers)
			for _, p := range ports[:size.hosts] {
				l.plug(p, l.addHost(), mininetHTB(10)...)
			}
			for b.Loop() {
				if found, err := l.Read(ports); len(found) != len(ports) {
					b.Fatalf("%d ports, error %v", len(found), err)
				}
			}
		})
	}
}
