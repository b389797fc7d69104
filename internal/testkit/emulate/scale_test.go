package emulate

import (
	"fmt"
	"net"
	"runtime"
	"testing"

	of "github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/openflow/ovstest"
)

// BenchmarkScale loads 600,000 rules into 500 switches over loopback TCP, in
// batches of 100 with a barrier. Time and memory include the sender's.
func BenchmarkScale(b *testing.B) {
	const switches, batches, batchSize = 500, 12, 100
	const rules = switches * batches * batchSize
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		b.Fatal(err)
	}
	defer listener.Close()
	for b.Loop() {
		n := newNetwork(b)
		var clients []*ovstest.Client
		for i := range uint64(switches) {
			near, err := net.Dial("tcp", listener.Addr().String())
			if err != nil {
				b.Fatal(err)
			}
			far, err := listener.Accept()
			if err != nil {
				b.Fatal(err)
			}
			n.AddSwitch(fmt.Sprint("s", i), i).Attach(near)
			clients = append(clients, ovstest.NewClient(b, far))
		}
		for batch := range uint16(batches) {
			var mods []of.Message
			for i := range uint16(batchSize) {
				match := of.Match{EthType: of.EthTypeIPv4, IPProto: of.ProtoUDP, SrcPort: batch + 1, DstPort: i + 1}
				mods = append(mods, of.FlowMod{Rule: of.Rule{Match: match, Instructions: of.Instructions{Output: 1}}})
			}
			for _, c := range clients {
				c.Must(mods...)
			}
		}
		var memory runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&memory)
		b.ReportMetric(float64(memory.HeapAlloc)/1e6, "MB")
		n.Close()
	}
	b.ReportMetric(float64(b.N*rules)/b.Elapsed().Seconds(), "mods/s")
}
