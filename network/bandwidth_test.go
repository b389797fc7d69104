package network

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestParseBandwidth(t *testing.T) {
	for text, want := range map[string]Bandwidth{
		"0": 0, "010": 10, "010k": 10 * Kbps, " 64 ": 64, "1e9": Gbps, "1000000000.0": Gbps, ".5k": 500,
		"10M": 10 * Mbps, "10m": 10 * Mbps, "1.1G": 1100 * Mbps, "2.5 Gbit/s": 2500 * Mbps,
		"100kbps": 100 * Kbps, "10\u00a0Gb/s": 10 * Gbps, "1000T": MaxBandwidth,
	} {
		if got, err := ParseBandwidth(text); got != want || err != nil {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestParseBandwidthNamesTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"": "not a bandwidth", "NaN": "not a bandwidth", "1,5M": "not a bandwidth", "0x10": "not a bandwidth",
		"-1": "negative", "2.5": "not a whole number", "1e-999": "not a whole number",
		"1000000000000001": "above the limit", "9223372036854775808": "above the limit", "1e999": "above the limit",
		"10MB": "counts bytes", "10 MB/S": "counts bytes", "1 GBps": "counts bytes", "1Gi": "unknown unit",
		"1001T": "above the limit", "18446745T": "above the limit", "1kM": "unknown unit", "bps": "not a bandwidth",
	} {
		if got, err := ParseBandwidth(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %d, %v; want an error with %q", text, got, err, want)
		}
	}
}

func TestBandwidthStringLosesNothing(t *testing.T) {
	if got := (2500 * Mbps).String(); got != "2.5G" {
		t.Errorf("got %s, want 2.5G", got)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		want := Bandwidth(random.Int64N(int64(MaxBandwidth)+1) >> random.IntN(50))
		if got, err := ParseBandwidth(want.String()); got != want {
			t.Fatalf("%d is written %s, which reads as %d, %v", want, want, got, err)
		}
	}
}
