package load

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/offline/netfile"
)

var threeSwitches = client.Topology{
	Switches: []client.Switch{{Name: "s10", DPID: "0a"}, {Name: "s2", DPID: "02"}, {Name: "s1", DPID: "01"}},
	Hosts: []client.Host{
		{IP: "10.0.0.10", Switch: "s2"}, {IP: "10.0.0.1", Switch: "s1"}, {IP: "10.0.0.2", Switch: "s2"}, {IP: "10.0.0.3", Switch: "s2"},
	},
}

func TestTrafficFollowsTheFile(t *testing.T) {
	for content, want := range map[string]map[string]float64{
		"src,dst,load\ns1,s2,3\n10.0.0.2,s1,1":           {"1>2": .25, "1>3": .25, "1>10": .25, "2>1": .25},
		"src,dst,load,class\n10.0.0.2,s2,1,1":            {"2>3gold": .5, "2>10gold": .5},
		"0,0,0\n1,0,0\n0,0,0":                            {"2>1": .33, "3>1": .33, "10>1": .33},
		"0,0,0,0.9\n0,0,0.1,0\n0,0,0,0\n0,0,0,0":         {"1>10": .9, "2>3": .1},
		",10.0.0.1,10.0.0.3\n10.0.0.1,0,1\n10.0.0.3,1,0": {"1>3": .5, "3>1": .5},
	} {
		traffic, err := ParseTraffic("t.csv", []byte(content), netfile.Options{}, threeSwitches, []string{"default", "gold"})
		if err != nil {
			t.Errorf("%q: %v", content, err)
			continue
		}
		random, got := rand.New(rand.NewPCG(1, 1)), map[string]float64{}
		for range 10_000 {
			src, dst, class := traffic.draw(random)
			got[fmt.Sprintf("%d>%d%s", src.As4()[3], dst.As4()[3], class)] += 1e-4
		}
		for pair, share := range got {
			if len(got) != len(want) || math.Abs(share-want[pair]) > 0.02 {
				t.Errorf("%q: got %v, want %v", content, got, want)
				break
			}
		}
	}
}

func TestBadTrafficNamesTheCause(t *testing.T) {
	for content, want := range map[string]string{
		"src,dst,load\ns1,h2,1":         `t.csv:2: unknown node "h2"`,
		"src,dst,load\ns1,s10,1":        `no host is known on "s10"`,
		"src,dst,load\ns1,10.0.0.1,1":   "are the same host",
		"src,dst,load,class\ns1,s2,1,7": "there is no class 7",
		"0,1\n1,0":                      "3 switches and 4 host addresses",
	} {
		if _, err := ParseTraffic("t.csv", []byte(content), netfile.Options{}, threeSwitches, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q\nwant %s\n got %v", content, want, err)
		}
	}
}
