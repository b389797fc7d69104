package fields

import (
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/network"
)

func TestParseRateRefusesOnlySmallBareNumbers(t *testing.T) {
	for text, want := range map[string]network.Bandwidth{"0": 0, "1000": 1000, "1e3": 1000, "999bps": 999, "8 M": 8e6, "0.5k": 500} {
		if got, err := ParseRate(text); got != want || err != nil {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"1", "999", "0.5", "10.0", "1e2"} {
		if _, err := ParseRate(text); err == nil || !strings.Contains(err.Error(), "write "+text+"M") {
			t.Errorf("%q: got %v, want a hint", text, err)
		}
	}
}
