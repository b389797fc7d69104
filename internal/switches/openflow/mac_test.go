package openflow_test

import (
	"encoding/json"
	"testing"

	of "github.com/sluice-sdn/sluice/internal/switches/openflow"
)

func TestMACAsText(t *testing.T) {
	text, err := json.Marshal(mac)
	if want := `"02:00:00:00:ab:01"`; err != nil || string(text) != want {
		t.Errorf("got %s, %v; want %s", text, err, want)
	}
	var got of.MAC
	if err := json.Unmarshal(text, &got); err != nil || got != mac {
		t.Errorf("got %s, %v; want %s", got, err, mac)
	}
	for _, bad := range []string{"", "h1", "02:00:00:00:ab", "02:00:00:00:ab:01:02:03"} {
		if got.UnmarshalText([]byte(bad)) == nil || got != mac {
			t.Errorf("%q was accepted, or changed the address to %s", bad, got)
		}
	}
}
