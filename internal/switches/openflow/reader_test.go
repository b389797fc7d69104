package openflow_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"

	of "github.com/sluice-sdn/sluice/internal/switches/openflow"
)

func TestRoundTrip(t *testing.T) {
	want := append(samples(),
		of.Unknown{Type: 4},
		of.FlowMod{Rule: of.Rule{Instructions: of.Instructions{Output: 1, Goto: 1, Other: true}}},
		of.GroupMod{Group: of.Group{ID: 1, Other: true}},
	)
	// Byte by byte, the buffer is reused at once: a message that kept a part of it would change.
	got := decodeAll(t, iotest.OneByteReader(bytes.NewReader(encodeAll(want))))
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func readHex(t *testing.T, text string) (of.Message, error) {
	t.Helper()
	wire, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	_, m, err := of.NewReader(bytes.NewReader(wire)).Read()
	return m, err
}

func TestBadInput(t *testing.T) {
	for _, test := range []struct {
		name, wire string
		want       error
	}{
		{"nothing", "", io.EOF},
		{"half a header", "0400", io.ErrUnexpectedEOF},
		{"half a body", "0402000c00000001 00", io.ErrUnexpectedEOF},
		{"half a long body", "0402ffff00000001", io.ErrUnexpectedEOF},
		{"length under a header's", "0402000400000001", of.ErrMalformed},
		{"OpenFlow 1.0", "0102000800000001", of.ErrMalformed},
		{"HTTP", hex.EncodeToString([]byte("GET / HTTP/1.1\r\n")), of.ErrMalformed},
		{"short features", "0406001000000001 0000000000000001", of.ErrMalformed},
		{"list item of length zero", "0413001800000001 0001000000000000 0000000000000000", of.ErrMalformed},
		{"list item past the end", "0413001800000001 0007000000000000 0010030000000001", of.ErrMalformed},
		{"field past its match", "040a002200000001 ffffffff00000000 0000000000000000 0001000880000004 0000", of.ErrMalformed},
	} {
		if m, err := readHex(t, test.wire); !errors.Is(err, test.want) {
			t.Errorf("%s: got %+v, %v; want %v", test.name, m, err, test.want)
		}
	}
}

func TestVersionNegotiation(t *testing.T) {
	for _, test := range []struct {
		name, wire string
		want       bool
	}{
		{"1.0", "0100000800000001", false},
		{"1.3", "0400000800000001", true},
		{"up to 1.5", "0600000800000001", true},
		{"1.0, 1.3 and 1.5", "0600001000000001 0001000800000052", true},
		{"1.0 and 1.5", "0600001000000001 0001000800000042", false},
		{"an unknown element first", "0600001800000001 00090005ff000000 0001000800000042", false},
		{"junk for a body", "0400000b00000001 ffffff", true},
	} {
		m, err := readHex(t, test.wire)
		if hello, ok := m.(of.Hello); !ok || hello.Offers13() != test.want {
			t.Errorf("%s: got %+v, %v; want Offers13 %t", test.name, m, err, test.want)
		}
	}
	if m, err := readHex(t, "0101000e00000001 00000000 6e6f"); !reflect.DeepEqual(m, of.HelloFailed("no")) {
		t.Errorf("an OpenFlow 1.0 refusal: got %+v, %v", m, err)
	}
}

// FuzzReader checks that no input panics, and that whatever decodes survives a second trip.
func FuzzReader(f *testing.F) {
	for _, m := range samples() {
		f.Add(of.Append(nil, 7, m))
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		_, m, err := of.NewReader(bytes.NewReader(wire)).Read()
		if err != nil {
			if !errors.Is(err, of.ErrMalformed) && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
				t.Fatalf("unexpected kind of error: %v", err)
			}
			return
		}
		if _, unknown := m.(of.Unknown); unknown || len(wire) > 8000 { // a longer one may be split
			return
		}
		if diff := cmp.Diff([]of.Message{m}, decodeAll(t, bytes.NewReader(of.Append(nil, 7, m)))); diff != "" {
			t.Errorf("(-first +second):\n%s", diff)
		}
	})
}

func BenchmarkReadFlowMod(b *testing.B) {
	wire := of.Append(nil, 1, of.FlowMod{Rule: fullRule})
	in := bytes.NewReader(nil)
	r := of.NewReader(in)
	for b.Loop() {
		in.Reset(wire)
		if _, _, err := r.Read(); err != nil {
			b.Fatal(err)
		}
	}
}
