package delivery

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

const mega = network.Mbps

type numbers struct{}

func (numbers) LinkID(id network.LinkID) string   { return fmt.Sprint(id) }
func (numbers) LinkName(id network.LinkID) string { return fmt.Sprint("link", id) }

func TestVerdictOnOneLink(t *testing.T) {
	steady := func(rate network.Bandwidth, r Reading) func(int) (network.Bandwidth, Reading) {
		return func(round int) (network.Bandwidth, Reading) {
			reading := r
			reading.Sent, reading.Dropped = r.Sent*uint64(round), r.Dropped*uint64(round)
			return rate, reading
		}
	}
	// Each letter is a round: x if the flow of 8M is degraded after it.
	for name, test := range map[string]struct {
		round func(int) (network.Bandwidth, Reading)
		want  string
	}{
		"all arrives":                       {steady(8*mega, Reading{BestEffort: 2 * mega, Carried: 10 * mega}), "........"},
		"best effort overloads it":          {steady(8*mega, Reading{BestEffort: 9 * mega, Carried: 10 * mega}), "..xxxxxx"},
		"nothing arrives":                   {steady(mega, Reading{}), "..xxxxxx"},
		"a packet is on its way":            {steady(12*network.Kbps, Reading{}), "........"},
		"the port drops 2%":                 {steady(8*mega, Reading{Carried: 8 * mega, Sent: 980, Dropped: 20}), "..xxxxxx"},
		"the port drops next to nothing":    {steady(8*mega, Reading{Carried: 8 * mega, Sent: 999, Dropped: 1}), "........"},
		"the sender fills its link":         {steady(5*mega, Reading{FromSender: true, Limit: 10 * mega, Carried: 10 * mega}), "..xxxxxx"},
		"it does, but the flow gets in":     {steady(8*mega, Reading{FromSender: true, Limit: 10 * mega, Carried: 10 * mega}), "........"},
		"its link is faster than it's said": {steady(5*mega, Reading{FromSender: true, Limit: 10 * mega, Carried: 25 * mega}), "........"},
		"the far end is polled a round late": {func(round int) (network.Bandwidth, Reading) {
			return network.Bandwidth(round+1) * mega, Reading{Carried: network.Bandwidth(round) * mega}
		}, "........"},
		"one burst is dropped": {func(round int) (network.Bandwidth, Reading) {
			return mega, Reading{Carried: mega, Sent: 100 * uint64(round), Dropped: 50 * uint64(min(1, round/3))}
		}, "........"},
		"the loss ends": {func(round int) (network.Bandwidth, Reading) {
			return 8 * mega, Reading{Carried: 4 * mega * network.Bandwidth(1+round/4)}
		}, "..xxxx.."},
	} {
		m, got := New(numbers{}), ""
		for round := range len(test.want) {
			rate, reading := test.round(round)
			m.Review([]Stream{{Flow: "f", Rate: rate, Bandwidth: 8 * mega, Links: []network.LinkID{0}}}, func(network.LinkID) (Reading, bool) { return reading, true })
			got += string(".x"[m.Degraded()])
		}
		if got != test.want {
			t.Errorf("%s: got %s, want %s", name, got, test.want)
		}
	}
}

func TestLossIsNotBlamedOnLaterLinks(t *testing.T) {
	m := New(numbers{})
	streams := []Stream{{Flow: "hurt", Rate: 8 * mega, Bandwidth: 8 * mega, Links: []network.LinkID{1, 3}}, {Flow: "well", Rate: mega, Bandwidth: mega, Links: []network.LinkID{2, 3}}}
	carried := map[network.LinkID]network.Bandwidth{1: 4 * mega, 2: mega, 3: 5 * mega}
	read := func(id network.LinkID) (Reading, bool) { return Reading{Carried: carried[id]}, true }
	events := 0
	for range 6 {
		events += len(m.Review(streams, read))
	}
	if got := m.Flow("hurt"); got == nil || got.Link != "1" || got.Loss != 0.5 || m.Flow("well") != nil {
		t.Errorf("want half of one flow lost on link 1, got %+v and %+v", got, m.Flow("well"))
	}
	if warnings := m.Warnings(); events != 1 || len(warnings) != 1 || !strings.Contains(warnings[0], "link1 (1) loses 50%") {
		t.Errorf("want one event and one warning, got %d and %q", events, warnings)
	}
	if effects := m.Review(nil, read); len(effects) != 1 || m.Degraded() != 0 {
		t.Errorf("want the end of it announced once nothing is sent, got %v", effects)
	}
}

func TestAJammedPortIsBlamedForLossElsewhere(t *testing.T) {
	m := New(numbers{})
	for range rounds {
		m.Review([]Stream{{Flow: "f", Rate: 8 * mega, Bandwidth: 8 * mega, Links: []network.LinkID{1, 2}}}, func(id network.LinkID) (Reading, bool) {
			return Reading{Carried: 6 * mega, Backlogged: id == 2}, true
		})
	}
	if got := m.Flow("f"); got == nil || got.Link != "2" || got.Loss != 0.25 {
		t.Errorf("want a quarter lost because of link 2, got %+v", got)
	}
}
