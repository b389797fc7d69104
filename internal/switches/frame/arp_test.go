package frame

import (
	"bytes"
	"net/netip"
	"testing"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

func TestARPRequestFromNoAddress(t *testing.T) {
	got, err := Parse(NewARPRequest(mac1, netip.Addr{}, ip2))
	want := Frame{Kind: ARPRequest, Src: mac1, Dst: openflow.Broadcast, SrcIP: netip.IPv4Unspecified(), DstIP: ip2}
	if err != nil || got != want {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestARPReply(t *testing.T) {
	request, err := Parse(NewARPRequest(mac2, ip2, ip1))
	if err != nil {
		t.Fatal(err)
	}
	want := from1To2("0806 00010800 06040002 000000000001 0a000001 000000000002 0a000002")
	want = append(want, make([]byte, 60-len(want))...)
	if got := NewARPReply(request, mac1); !bytes.Equal(got, want) {
		t.Errorf("got  %x\nwant %x", got, want)
	}
}
