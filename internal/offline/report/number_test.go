package report

import (
	"strings"
	"testing"
	"time"
)

func TestTablesPrintLoadsForPeople(t *testing.T) {
	for load, want := range map[float64]string{
		1.25e7: "12.5M", 0.39999999999999997: "0.4", 1e-7: "0.0000001", 12: "12", 1234.56789: "1.23457k", 999999.9: "1M", 1e15: "1000T",
	} {
		delay := &Delay{Objective: 2e-5, Bound: 2e-5, Routes: []DelayRoute{{Load: load}}, Elapsed: func() time.Duration { return 0 }}
		shares := &Shares{Pairs: []PairShares{{Load: load, Trees: []TreeShare{{Share: 1}}}}}
		var first, second strings.Builder
		if delay.WriteText(&first) != nil || shares.WriteText(&second) != nil {
			t.Fatal("not written")
		}
		for _, got := range []string{first.String(), second.String()} {
			if !strings.Contains(got, " "+want+" ") || strings.Contains(got, "e-0") {
				t.Errorf("want %s in\n%s", want, got)
			}
		}
	}
}
