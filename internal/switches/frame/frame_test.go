package frame

import (
	"encoding/hex"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

var (
	mac1, mac2 = openflow.MAC{5: 1}, openflow.MAC{5: 2}
	ip1, ip2   = netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("10.0.0.2")
	ip61, ip62 = netip.MustParseAddr("2001:db8::1"), netip.MustParseAddr("2001:db8::2")
)

const six1, six2 = " 20010db8 00000000 00000000 00000001 ", " 20010db8 00000000 00000000 00000002 "

// from1To2 returns a frame from mac1 to mac2, given in hex from its type on.
func from1To2(rest string) []byte {
	data, err := hex.DecodeString("000000000002000000000001" + strings.ReplaceAll(rest, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

func ipv4(protocol, dscp uint8, srcPort, dstPort uint16) Frame {
	return Frame{Kind: IPv4, SrcIP: ip1, DstIP: ip2, Protocol: protocol, DSCP: dscp, TTL: 64, SrcPort: srcPort, DstPort: dstPort}
}

var goodFrames = []struct {
	name, hex string
	want      Frame
}{
	{"UDP", "0800 45b9001c 00004000 40110000 0a000001 0a000002 0fa013c4 00080000", ipv4(17, 46, 4000, 5060)},
	{"TCP cut short", "0800 450005dc 00000000 40060000 0a000001 0a000002 00010050", ipv4(6, 0, 1, 80)},
	{"SCTP after IP options", "0800 4600001c 00000000 40840000 0a000001 0a000002 94040000 00020009", ipv4(132, 0, 2, 9)},
	{"ICMP", "0800 4500001c 00000000 40010000 0a000001 0a000002 08001234 00010001", ipv4(1, 0, 0, 0)},
	{"first fragment", "0800 4500001c 00002000 40110000 0a000001 0a000002 0fa013c4 00080000", ipv4(17, 0, 0, 0)},
	{"last fragment", "0800 4500001c 000000b9 40110000 0a000001 0a000002 0fa013c4 00080000", ipv4(17, 0, 0, 0)},
	{"VLAN", "8100 0007 0800 4500001c 00000000 40110000 0a000001 0a000002 0fa013c4 00080000",
		Frame{Kind: IPv4, VLAN: 7, SrcIP: ip1, DstIP: ip2, Protocol: 17, TTL: 64, SrcPort: 4000, DstPort: 5060}},
	{"IPv6 with options", "86dd 6b800000 00103c3f" + six1 + six2 + "11000104 00000000 0fa013c4 00080000",
		Frame{Kind: IPv6, SrcIP: ip61, DstIP: ip62, Protocol: 17, DSCP: 46, TTL: 63, SrcPort: 4000, DstPort: 5060}},
	{"IPv6 fragment", "86dd 60000000 00102c40" + six1 + six2 + "11000001 00000007 0fa013c4 00080000",
		Frame{Kind: IPv6, SrcIP: ip61, DstIP: ip62, Protocol: 17, TTL: 64}},
	{"solicitation", "86dd 60000000 00183aff" + six1 + "ff020000 00000000 00000001 ff000002 87000000 00000000" + six2,
		Frame{Kind: NeighborSolicitation, SrcIP: ip61, DstIP: ip62, Protocol: 58, TTL: 255}},
	{"advertisement", "86dd 60000000 00183aff fe800000 00000000 00000000 00000001" + six2 + "88000000 60000000" + six1,
		Frame{Kind: NeighborAdvertisement, SrcIP: ip61, DstIP: ip62, Protocol: 58, TTL: 255}},
	{"ARP for another", "0806 00010800 06040002 00005e000101 0a000001 000000000002 0a000002", Frame{Kind: ARPReply, SrcIP: ip1, DstIP: ip2, Relayed: true}},
	{"foreign LLDP", "88cc 0000", Frame{Kind: Probe}},
	{"802.3", "0003 424203", Frame{}},
	{"ARP request", "0806 00010800 06040001 000000000001 0a000001 000000000000 0a000002", Frame{Kind: ARPRequest, SrcIP: ip1, DstIP: ip2}},
	{"ARP reply", "0806 00010800 06040002 000000000001 0a000001 000000000002 0a000002", Frame{Kind: ARPReply, SrcIP: ip1, DstIP: ip2}},
	{"reverse ARP", "0806 00010800 06040003 000000000001 0a000001 000000000002 0a000002", Frame{}},
	{"ARP with short addresses", "0806 00010800 01010001 01020304", Frame{}},
}

var badFrames = map[string]string{
	"no type":               "",
	"short IPv4":            "0800 4500001c",
	"IPv4 of version 6":     "0800 65000014 00000000 40010000 0a000001 0a000002",
	"options past the end":  "0800 4f00003c 00000000 40110000 0a000001 0a000002",
	"no ports":              "0800 45000016 00000000 40110000 0a000001 0a000002 0fa0",
	"short IPv6":            "86dd 60000000",
	"short tag":             "8100 00",
	"short ARP":             "0806 00010800 06040001 0000",
	"ARP of long addresses": "0806 00010800 80800001 000000000001 0a000001 000000000000 0a000002",
}

func TestParse(t *testing.T) {
	for _, test := range goodFrames {
		test.want.Src, test.want.Dst = mac1, mac2
		if got, err := Parse(from1To2(test.hex)); err != nil || got != test.want {
			t.Errorf("%s: got %+v, %v; want %+v", test.name, got, err, test.want)
		}
	}
	for name, text := range badFrames {
		if got, err := Parse(from1To2(text)); err == nil {
			t.Errorf("%s: got %+v, want an error", name, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, test := range goodFrames {
		f.Add(from1To2(test.hex))
	}
	for _, text := range badFrames {
		f.Add(from1To2(text))
	}
	prober, now := NewProber([]byte("key")), time.Unix(1e9, 0)
	f.Add(prober.Probe(1, 2, mac1, now))
	f.Fuzz(func(t *testing.T, data []byte) {
		if origin, ok := prober.Verify(data, now); ok && (origin.DPID != 1 || origin.Port != 2) {
			t.Errorf("a probe from %d:%d was never sent", origin.DPID, origin.Port)
		}
		got, _ := Parse(data)
		addressed := got.Kind == IPv4 || got.Kind == ARPRequest || got.Kind == ARPReply
		if got.SrcIP.Is4() != addressed || got.DstIP.Is4() != addressed {
			t.Errorf("the addresses do not suit the kind: %+v", got)
		}
	})
}

func BenchmarkParse(b *testing.B) {
	data := from1To2(goodFrames[0].hex)
	for b.Loop() {
		if _, err := Parse(data); err != nil {
			b.Fatal(err)
		}
	}
}

func TestOnlyAFirstFragmentTellsItsDatagramsPorts(t *testing.T) {
	firsts := 0
	for _, test := range goodFrames {
		got, isFirst := ParseFirstFragment(from1To2(test.hex))
		if isFirst != (test.name == "first fragment" || test.name == "IPv6 fragment") || isFirst && (got.SrcPort != 4000 || got.DstPort != 5060) {
			t.Errorf("%s: got %+v, %v", test.name, got, isFirst)
		}
		if isFirst {
			firsts++
		}
	}
	if firsts != 2 {
		t.Errorf("%d first fragments, want 2", firsts)
	}
}
