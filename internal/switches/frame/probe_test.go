package frame

import (
	"bytes"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

func TestProbeIsStandardLLDP(t *testing.T) {
	packet := gopacket.NewPacket(NewProber([]byte("key")).Probe(10, 3, mac1, time.Now()), layers.LayerTypeEthernet, gopacket.Default)
	lldp, ok := packet.Layer(layers.LayerTypeLinkLayerDiscovery).(*layers.LinkLayerDiscovery)
	if !ok || packet.ErrorLayer() != nil || string(lldp.ChassisID.ID) != "dpid:000000000000000a" || string(lldp.PortID.ID) != "3" {
		t.Errorf("got %v", packet)
	}
}

func TestVerify(t *testing.T) {
	const dpid, port = 1<<63 | 10, 0xfeff
	prober, sent := NewProber([]byte("key")), time.Unix(1e9, 0)
	probe := prober.Probe(dpid, port, mac1, sent)

	for age, want := range map[time.Duration]bool{0: true, 5 * time.Second: true, 6 * time.Second: false, -time.Minute: false} {
		got, ok := prober.Verify(probe, sent.Add(age))
		if ok != want || ok && got != (Origin{dpid, port, sent}) {
			t.Errorf("at age %s: got %v, %t; want %t", age, got, ok, want)
		}
	}
	if _, ok := NewProber([]byte("other")).Verify(probe, sent); ok {
		t.Error("another controller's probe was accepted")
	}
	start := bytes.Index(probe, []byte(tokenPrefix))
	for i := start; i < start+tokenLen; i++ {
		altered := bytes.Clone(probe)
		altered[i] ^= 1
		if _, ok := prober.Verify(altered, sent); ok {
			t.Errorf("a probe altered at byte %d was accepted", i)
		}
		if _, ok := prober.Verify(probe[:i], sent); ok {
			t.Errorf("a probe cut at byte %d was accepted", i)
		}
	}
}
