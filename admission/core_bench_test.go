package admission

import (
	"strconv"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

// BenchmarkAdmitWithRoom admits a flow and releases the oldest, among 100,000 on a ring of six.
func BenchmarkAdmitWithRoom(b *testing.B) {
	const running = 100_000
	s := newScene(nil)
	s.run("cables", []string{"1000000000", "a-b", "b-c", "c-d", "d-e", "e-f", "f-a"})
	admit := func(n int) {
		s.Submit(0, []Request{{ID: strconv.Itoa(n), Src: network.NodeID(n % 6), Dst: network.NodeID((n + 2) % 6), Bandwidth: 1, Priority: int64(n % 5)}})
	}
	for n := range running {
		admit(n)
	}
	b.ReportAllocs()
	for n := running; b.Loop(); n++ {
		admit(n)
		s.Release(strconv.Itoa(n - running))
	}
}
