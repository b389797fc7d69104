package lpsolve

import (
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func never() bool { return false }

func knapsack() (*Model, []float64) {
	var m Model
	m.AddRow([]Term{{0, 6}, {1, 5}, {2, 5}}, 10)
	return &m, []float64{9, 6, 6}
}

// endless has rows whose weights no choice can match, so bounds never end the search.
func endless() (*Model, []float64) {
	rng := rand.New(rand.NewPCG(1, 1))
	var m Model
	values := make([]float64, 200)
	for range 5 {
		var terms []Term
		for column := range values {
			weight := float64(2 * (1000 + rng.IntN(1000)))
			terms, values[column] = append(terms, Term{column, weight}), values[column]+weight
		}
		m.AddRow(terms, 100_001)
	}
	return &m, values
}

func TestMaximizeFindsOnlyWhatIsAboveTheFloor(t *testing.T) {
	for floor, want := range map[float64][]int{-1: {1, 2}, 11.9: {1, 2}, 12.1: nil, 100: nil} {
		m, values := knapsack()
		if got := m.Maximize(values, floor, never); !slices.Equal(got.Chosen, want) || got.Found != (want != nil) || !got.Complete {
			t.Errorf("floor %v: got %+v, want %v, complete", floor, got, want)
		}
	}
}

func TestProgramsWithoutRowsColumnsOrSolutions(t *testing.T) {
	var m Model
	if got := m.Maximize(nil, -1, never); !got.Found || !got.Complete {
		t.Errorf("no columns: got %+v", got)
	}
	if got := m.Maximize([]float64{1, -1}, 0, never); !slices.Equal(got.Chosen, []int{0}) || !got.Complete {
		t.Errorf("no rows: got %+v", got)
	}
	m.AddRow([]Term{{0, 1}}, -1)
	if got := m.Maximize([]float64{1}, -1, never); got.Found || !got.Complete {
		t.Errorf("infeasible: got %+v", got)
	}
}

func TestStoppedSearchKeepsItsBestChoice(t *testing.T) {
	m, values := endless()
	calls := 0
	got := m.Maximize(values, 0, func() bool { calls++; return calls == 30000 })
	if !got.Found || got.Complete || calls != 30000 {
		t.Fatalf("got %+v after %d calls, want an unproven choice after 30000", got, calls)
	}
	for i, r := range m.rows {
		sum := 0.0
		for _, column := range got.Chosen {
			sum += r.terms[column].Weight
		}
		if sum > r.limit {
			t.Errorf("row %d has %v of %v", i, sum, r.limit)
		}
	}
}

func TestLongSearchDoesNotHoldUpAnother(t *testing.T) {
	started, finished := make(chan struct{}), make(chan Result, 1)
	go func() {
		<-started
		m, values := knapsack()
		finished <- m.Maximize(values, 0, never)
	}()
	m, values := endless()
	calls := 0
	m.Maximize(values, 0, func() bool {
		if calls++; calls == 100 {
			close(started)
		}
		return len(finished) > 0
	})
	if got := <-finished; !got.Complete {
		t.Errorf("got %+v", got)
	}
}

// lp_solve writes through C's streams, which only another process can watch.
func TestNothingIsPrinted(t *testing.T) {
	said, err := exec.CommandContext(t.Context(), os.Args[0], "-test.run=Floor|Without|Stopped").CombinedOutput()
	if before, _, _ := strings.Cut(string(said), "PASS"); err != nil || before != "" {
		t.Errorf("got %q, %v", said, err)
	}
}
