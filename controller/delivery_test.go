package controller

import (
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

// stream sends the video's packets for some seconds, and calls each after every tenth of one.
func (r *rig) stream(seconds int, each func()) {
	for range 10 * seconds {
		for range 20 {
			r.hosts["h1"].Send(r.hosts["h1"].UDP(r.hosts["h3"], 40000, 1))
		}
		each()
		r.wait(100 * time.Millisecond)
	}
}

func (r *rig) expectBlame(link string) {
	r.Helper()
	got, status := r.flow("video").Degraded, r.status()
	switch {
	case link == "" && (got != nil || status.DegradedFlows > 0):
		r.Errorf("a false alarm: %+v, %+v", got, status)
	case link == "":
	case got == nil || got.Link != link || status.DegradedFlows != 1 || r.link(link).DegradedFlows != 1 || !strings.Contains(status.Warnings[0], link):
		r.Errorf("want %s at fault: %+v, %+v", link, got, status)
	}
}

func TestAPortThatDropsDegradesItsFlows(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", nil, func(r *rig) {
		r.admit(r.udp("video", "h1", "h3", 1, mega, 1))
		r.stream(6, func() {})
		r.expectBlame("")
		r.stream(4, func() { r.hosts["h3"].At().ReportDrops(2) })
		r.expectBlame("s3:1-host")
		r.stream(6, func() {})
		r.expectBlame("")
	})
}

func TestLossThatNoPortCountsIsFound(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", nil, func(r *rig) {
		r.admit(r.udp("video", "h1", "h3", 1, mega, 1))
		operatorsRule := openflow.Rule{Priority: 60000, Match: openflow.Match{EthType: openflow.EthTypeIPv4}}
		r.must(r.switches["s2"].Tamper(openflow.FlowMod{Command: openflow.FlowAdd, Rule: operatorsRule}))
		r.stream(7, func() {})
		r.expectBlame("s2:3-s3:2")
		r.wait(3 * time.Second)
		r.expectBlame("")
	})
}

func TestAFlowBetweenPrefixesIsWatchedToo(t *testing.T) {
	onRig(t, "s1-s2 s2-s3", func(r *rig) {
		r.settings.HostCapacity = 10 * mega
		r.addHost("h1", "s1", "10.1.0.1")
		r.addHost("sender", "s1", "10.1.0.2")
		r.addHost("h3", "s3", "10.3.0.1")
		r.addHost("receiver", "s3", "10.3.0.2")
	}, func(r *rig) {
		r.admit(client.Request{ID: "video", Src: "10.1.0.0/24", Dst: "10.3.0.0/24", Bandwidth: mega})
		r.stream(6, func() {})
		r.expectBlame("")
		r.stream(4, func() { r.hosts["h3"].At().ReportDrops(2) })
		r.expectBlame("s3:3-host")
	})
}
