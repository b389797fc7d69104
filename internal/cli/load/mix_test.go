package load

import "testing"

func TestParseRange(t *testing.T) {
	for text, want := range map[string]Range{"1M": {1e6, 1e6}, "500k - 2M": {5e5, 2e6}, "1-5M": {}, "5M-1M": {}, "0": {}, "-1M": {}, "1M-": {}} {
		if got, err := ParseRange(text); (err != nil) != (want == Range{}) || err == nil && got != want {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
}
