package openflow_test

import (
	"cmp"
	"math/rand/v2"
	"net/netip"
	"testing"

	of "github.com/sluice-sdn/sluice/internal/switches/openflow"
)

func TestPortRangeCoversEachPortOnce(t *testing.T) {
	ranges := [][2]uint16{{0, 0}, {0, 65535}, {1, 65534}, {65535, 65535}, {5000, 5000}, {9, 8}}
	random := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		a, b := uint16(random.Uint32()), uint16(random.Uint32())
		ranges = append(ranges, [2]uint16{min(a, b), max(a, b)})
	}
	for _, r := range ranges {
		masked := of.PortRange(r[0], r[1])
		if len(masked) > 30 {
			t.Errorf("%v takes %d matches", r, len(masked))
		}
		for port := range 1 << 16 {
			got, want := 0, 0
			for _, m := range masked {
				if m == (of.MaskedPort{}) || uint16(port)&cmp.Or(m.Mask, 0xffff) == m.Port {
					got++
				}
			}
			if int(r[0]) <= port && port <= int(r[1]) {
				want = 1
			}
			if got != want {
				t.Fatalf("%v: port %d matches %d of %v", r, port, got, masked)
			}
		}
	}
}

func TestPrefixesComeBackAsTheyWereSet(t *testing.T) {
	for ethType, prefixes := range map[uint16][]string{
		of.EthTypeIPv4: {"0.0.0.0/0", "0.0.0.0/1", "0.0.0.0/32", "10.1.0.0/17", "10.0.0.1/32"},
		of.EthTypeIPv6: {"::/0", "::/128", "ff00::/8", "2001:db8::1/128", "::ffff:10.0.0.0/104"},
	} {
		for _, prefix := range prefixes {
			m := of.Match{EthType: ethType}
			m.SetDst(netip.MustParsePrefix(prefix))
			if m.Dst().String() != prefix || m.Src().Bits() != 0 {
				t.Errorf("%s became %s to %s", prefix, m.Src(), m.Dst())
			}
		}
	}
}
