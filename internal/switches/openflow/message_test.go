package openflow_test

import (
	"bytes"
	"errors"
	"flag"
	"io"
	"os"
	"os/exec"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	of "github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/openflow/ovstest"
)

var update = flag.Bool("update", false, "rewrite testdata/ofctl.txt, to be checked against the samples")

func encodeAll(messages []of.Message) (wire []byte) {
	for _, m := range messages {
		wire = of.Append(wire, 7, m)
	}
	return wire
}

func decodeAll(t *testing.T, in io.Reader) (messages []of.Message) {
	t.Helper()
	for r := of.NewReader(in); ; {
		xid, m, err := r.Read()
		if errors.Is(err, io.EOF) {
			return messages
		}
		if err != nil || xid != 7 {
			t.Fatalf("message %d: xid %d, error %v", len(messages), xid, err)
		}
		messages = append(messages, m)
	}
}

func TestOvsOfctlReadsEveryMessageAsIntended(t *testing.T) {
	cmd := exec.Command(ovstest.Tool(t, "ovs-ofctl"), "ofp-parse", "-")
	cmd.Stdin = bytes.NewReader(encodeAll(samples()))
	got, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, got)
	}
	const golden = "testdata/ofctl.txt"
	if *update {
		if err := os.WriteFile(golden, got, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	want, err := os.ReadFile(golden)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(strings.Fields(string(want)), strings.Fields(string(got))); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestLongListsAreSplit(t *testing.T) {
	const items = 5000
	for _, whole := range []of.Message{
		of.FlowStatsReply{Flows: numbered(items, func(n uint32) of.FlowStats { return of.FlowStats{Rule: fullRule, Bytes: uint64(n)} })},
		of.GroupDescReply{Groups: numbered(items, func(n uint32) of.Group { return of.Group{ID: n, Buckets: group.Buckets} })},
		of.MeterConfigReply{Meters: numbered(items, func(n uint32) of.Meter { return of.Meter{ID: n} })},
		of.MeterStatsReply{Meters: numbered(items, func(n uint32) of.MeterStats { return of.MeterStats{ID: n} })},
		of.PortDescReply{Ports: numbered(items, func(n uint32) of.Port { return of.Port{Number: n} })},
		of.PortStatsReply{Ports: numbered(items, func(n uint32) of.PortStats { return of.PortStats{Number: n} })},
		of.QueueStatsReply{Queues: numbered(items, func(n uint32) of.QueueStats { return of.QueueStats{Port: n} })},
		of.PacketOut{Ports: numbered(items, func(n uint32) uint32 { return n }), Data: lldp},
	} {
		_, isPacket := whole.(of.PacketOut)
		want := reflect.ValueOf(whole).Field(0)
		got := reflect.Zero(want.Type())
		parts := decodeAll(t, bytes.NewReader(of.Append(nil, 7, whole)))
		for i, part := range parts {
			if more := !isPacket && i < len(parts)-1; of.Continues(part) != more {
				t.Errorf("%T: part %d of %d: Continues is not %t", whole, i+1, len(parts), more)
			}
			got = reflect.AppendSlice(got, reflect.ValueOf(part).Field(0))
		}
		if len(parts) < 2 || !reflect.DeepEqual(want.Interface(), got.Interface()) {
			t.Errorf("%T: %d parts with %d items do not add up to the list", whole, len(parts), got.Len())
		}
	}
}

func numbered[T any](count uint32, item func(uint32) T) (items []T) {
	for n := range count {
		items = append(items, item(n+1))
	}
	return items
}

func TestOversizedPayloadKeepsTheStreamFramed(t *testing.T) {
	data := bytes.Repeat([]byte("x"), 70_000)
	got := decodeAll(t, bytes.NewReader(encodeAll([]of.Message{of.EchoRequest{Data: data}, of.BarrierRequest{}})))
	if want := []of.Message{of.EchoRequest{Data: data[:65535-8]}, of.BarrierRequest{}}; !reflect.DeepEqual(want, got) {
		t.Errorf("got %d messages, want the cut echo and the barrier", len(got))
	}
}

func BenchmarkAppendFlowMod(b *testing.B) {
	var wire []byte
	for b.Loop() {
		wire = of.Append(wire[:0], 1, of.FlowMod{Rule: fullRule})
	}
}
