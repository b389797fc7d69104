package persist

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"regexp"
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

// A field that was renamed or dropped would be missing from what is written back.
func TestEveryFieldOfEveryReleaseIsRead(t *testing.T) {
	files, _ := filepath.Glob("../../testdata/format-*.backup")
	if len(files) < 2 {
		t.Fatalf("stores: %v", files)
	}
	// These come only from real shapers, bridges and NAT, which the stored labs lack.
	records := []store.Change{
		{Key: "switch/0000000000000001", Value: []byte(`{"dpid":"1","name":"s1","max_meters":2,"packet_meters":true,"ports":[{"number":1,` +
			`"mac":"02:00:00:00:00:01","up":true,"speed":1,"punt_slot":0,"link_slot":1,"qdiscs_seen":true,"shaped_out":2,"shaped_in":3,"delay_ns":4,"peers":[{"dpid":"2","port":5}]}]}`)},
		{Key: "host/02:00:00:00:00:02/7", Value: []byte(`{"mac":"02:00:00:00:00:02","vlan":7,"at":{"dpid":"1","port":1},"via":[{"dpid":"2","port":5}],"addresses":[],"sought":true}`)},
		{Key: "flow/f", Value: []byte(`{"id":"f","src":"10.0.0.0/24","dst":"10.1.0.1","match":{},"bandwidth":1,"priority":0,"src_switch":"1",` +
			`"hops":[{"reverse":true,"vlan":7,"from":"02:00:00:00:00:02","to":"02:00:00:00:00:03","ttl":63,"as":"10.1.0.9"}]}`)},
	}
	for _, file := range files {
		content, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		stored, err := store.ReadBackup(bytes.NewReader(content))
		if err != nil {
			t.Fatal(err)
		}
		records = append(records, stored...)
	}
	for _, record := range records {
		var stored Stored
		err := stored.Add(record.Key, record.Value)
		written, _ := json.Marshal(stored)
		for _, field := range regexp.MustCompile(`"\w+":("[^"]*"|\w+)`).FindAll(record.Value, -1) {
			if err != nil || !bytes.Contains(written, field) {
				t.Errorf("%s: %s is lost: %v", record.Key, field, err)
			}
		}
	}
}
