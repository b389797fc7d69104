package controller

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/switches/frame"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
)

func TestNoPacketCrossesAGapThroughTheController(t *testing.T) {
	onRig(t, "s1-s2", nil, func(r *rig) {
		h1, h2 := r.hosts["h1"], r.hosts["h2"]
		h1.SendARP(h2.IP)
		r.wait(time.Second)
		h1.Send(h1.UDP(h2, 1, 1))
		r.cables["s1-s2"].Cut()
		r.wait(time.Second)
		h1.Send(h1.UDP(h2, 1, 1))
		if r.wait(time.Second); h2.Received() != 1 {
			r.Errorf("%d packets arrived, want only the one before the cut", h2.Received())
		}
	})
}

func TestFlowFollowsAHostThatMovesSilently(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		r.admit(r.udp("f", "h1", "h4", 1, mega, 1))
		r.hosts["h4"].MoveTo(r.switches["s2"])
		r.wait(time.Second)
		if path := strings.Join(r.expect("f", client.Active).Path, " "); path != "s1 s2" {
			r.Errorf("path: %s", path)
		}
	})
}

func TestHostCanForgeNeitherProbeNorLabel(t *testing.T) {
	onRig(t, diamond, nil, func(r *rig) {
		f := r.admit(r.udp("f", "h1", "h4", 1, mega, 1))
		forger, h2, h3 := frame.NewProber([]byte("a guess")), r.hosts["h2"], r.hosts["h3"]
		h2.SendBytes(forger.Probe(h3.At().Switch.ID, h3.At().Port, h2.MAC, time.Now()))
		h3.SendBytes(forger.Probe(h2.At().Switch.ID, h2.At().Port, h3.MAC, time.Now()))
		if r.wait(time.Second); len(r.topology().Links) != 8 {
			r.Errorf("%+v", r.topology().Links)
		}
		rules := r.trace(f).Rules
		onPath := r.hosts["h"+f.Path[1][1:]]
		labelled := onPath.UDP(r.hosts["h4"], 1, 1)
		labelled.Dst = rules[len(rules)-1].Rule.Match.EthDst
		if trace := onPath.Trace(labelled); trace.Outcome != emulate.Dropped {
			r.Errorf("%v", trace)
		}
	})
}

func TestFloodingHostLocksOutNoOther(t *testing.T) {
	onRig(t, diamond, func(r *rig) { r.settings.Limits.Hosts = 100 }, func(r *rig) {
		for i := range 1000 {
			ip := netip.AddrFrom4([4]byte{10, 9, byte(i >> 8), byte(i)})
			r.hosts["h2"].SendBytes(frame.NewARPRequest(openflow.MAC{2, 0, 0, 0, byte(i >> 8), byte(i)}, ip, ip))
		}
		r.wait(time.Second)
		r.admit(r.udp("f", "h1", "h4", 1, mega, 1))
		if hosts := len(r.topology().Hosts); hosts != 12 {
			r.Errorf("%d hosts, want 10 at the flooded port and 2 others", hosts)
		}
		for _, limit := range []string{"hosts", "packet_ins_per_port"} {
			if r.counter("sluice_limit_refusals_total", limit) == 0 {
				r.Errorf("no refusals counted for %s", limit)
			}
		}
	})
}

func TestDuplicateDatapathIDIsReported(t *testing.T) {
	onRig(t, "s1-s2", nil, func(r *rig) {
		var elsewhere emulate.Network
		defer elsewhere.Close()
		r.connect(elsewhere.AddSwitch("twin", r.switches["s1"].ID))
		r.wait(time.Second)
		if warnings := r.status().Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "duplicate datapath id") {
			r.Errorf("%q", warnings)
		}
		r.must(r.obeys(r.admit(r.udp("f", "h1", "h2", 1, mega, 1))))
	})
}
