package persist

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/store"
)

func TestRequestComesBackWhole(t *testing.T) {
	var dscp uint8 // 0 differs from none
	want := client.Request{
		ID: "a/b é", Src: "10.0.0.1", Dst: "10.0.0.2", Bandwidth: 8e6, Priority: 7, Class: "gold", Protect: true, Duration: time.Hour,
		Match: client.Match{Protocol: client.UDP, SrcPort: 1, DstPort: 2, DSCP: &dscp},
	}
	record := FlowOf(want)
	value, err := json.Marshal(record)
	var stored Stored
	if err = errors.Join(err, stored.Add(record.Key(), value)); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, stored.Flows[0].Request()); diff != "" {
		t.Error(diff)
	}
}

// A record under another key than a release gave it would never be replaced or erased.
func TestKeysNeverChange(t *testing.T) {
	for want, record := range map[string]Record{
		"switch/000000000000000a":                         Switch{DPID: 10},
		"cable/0000000000000001/2":                        Cable{Ends: [2]End{{1, 2}, {3, 4}}},
		"host/00:00:00:00:00:01":                          Host{MAC: [6]byte{5: 1}},
		"flow/video":                                      Flow{ID: "video"},
		"capacity/a%2Fb/s2/0":                             Capacity{Between: [2]string{"s2", "a/b"}},
		"capacity/s2/s1/3":                                Capacity{Between: [2]string{"s2", "s1"}, Port: 3},
		"learner/0000000000000001/0000000000000002/a%2Fb": Learner{Src: 1, Dst: 2, Class: "a/b"},
	} {
		if got := record.Key(); got != want {
			t.Errorf("want %s, got %s", want, got)
		}
	}
}

func TestDamagedRecordIsNamed(t *testing.T) {
	for key, value := range map[string]string{
		"switch/1":     `{"dpid": `,
		"host/1":       `{"addresses": ["nowhere"]}`,
		"flow/torn":    `{"id": "to`,
		"flow/renamed": `{"id": "other", "src": "10.0.0.1", "dst": "10.0.0.2", "bandwidth": 1}`,
		"flow/lost":    `{"id": "lost", "src": "nowhere", "dst": "10.0.0.2", "bandwidth": 1}`,
		"flow/free":    `{"id": "free", "src": "10.0.0.1", "dst": "10.0.0.2"}`,
	} {
		if err := new(Stored).Add(key, []byte(value)); !errors.Is(err, store.ErrDamaged) || !strings.Contains(err.Error(), key) {
			t.Errorf("%s gave %v", key, err)
		}
	}
}

func TestUnknownKindIsPassedOver(t *testing.T) {
	for _, key := range []string{"novelty/1", "format"} {
		if err := new(Stored).Add(key, []byte("?")); err != nil {
			t.Error(err)
		}
	}
}
