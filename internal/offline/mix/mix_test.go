package mix

import (
	"slices"
	"testing"
)

func TestParse(t *testing.T) {
	if got, err := Parse("1:70%, 100"); err != nil || !slices.Equal(got, []Priority{{100, 1}, {1, 70}}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestParseRefuses(t *testing.T) {
	for _, text := range []string{"", "high", "-1", "1,1", "1:0", "1:-2", "1:nan", "1:inf", "1:", "2000000000"} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
