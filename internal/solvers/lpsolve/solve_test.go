package lpsolve

import (
	"math"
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

// best runs a search for whole values above floor, and checks each choice as a caller must.
func best(m *Model, values []float64, floor float64, run func(Search) bool) (chosen []int, complete bool) {
	complete = run(Search{Values: values, Floor: floor, Stop: never, Found: func(columns []int) float64 {
		if total, fits := worth(m, values, columns); fits && total > floor {
			chosen, floor = slices.Sorted(slices.Values(columns)), total+0.9
		}
		return floor
	}})
	return chosen, complete
}

func worth(m *Model, values []float64, columns []int) (total float64, fits bool) {
	for _, r := range m.rows {
		sum := 0.0
		for _, term := range r.terms {
			if slices.Contains(columns, term.Column) {
				sum += term.Weight
			}
		}
		if sum > r.limit {
			return 0, false
		}
	}
	for _, column := range columns {
		total += values[column]
	}
	return total, true
}

func TestMaximizeFindsOnlyWhatIsAboveTheFloor(t *testing.T) {
	for floor, want := range map[float64][]int{-1: {1, 2}, 11.9: {1, 2}, 12.1: nil, 100: nil} {
		m, values := knapsack()
		if got, complete := best(m, values, floor, m.Maximize); !slices.Equal(got, want) || !complete {
			t.Errorf("floor %v: got %v and complete %v, want %v, complete", floor, got, complete, want)
		}
	}
}

func TestProgramsWithoutRowsColumnsOrSolutions(t *testing.T) {
	var m Model
	if got, complete := best(&m, nil, -1, m.Maximize); got != nil || !complete {
		t.Errorf("no columns: got %v, %v", got, complete)
	}
	if got, complete := best(&m, []float64{1, -1}, 0, m.Maximize); !slices.Equal(got, []int{0}) || !complete {
		t.Errorf("no rows: got %v, %v", got, complete)
	}
	m.AddRow([]Term{{0, 1}}, -1)
	if got, complete := best(&m, []float64{1}, -1, m.Maximize); got != nil || !complete {
		t.Errorf("infeasible: got %v, %v", got, complete)
	}
}

// liar answers at random, and now and then with numbers that are none.
type liar struct{ *rand.Rand }

func (l liar) relax(_ []state, shares, prices []float64) {
	for _, list := range [][]float64{shares, prices} {
		for i := range list {
			list[i] = []float64{0, 0, 1, l.Float64(), 5 * l.NormFloat64(), 1e300, math.Inf(1), math.NaN()}[l.IntN(5+l.IntN(4))]
		}
	}
}

func TestTheOptimumIsFoundWhateverTheRelaxationSays(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 3))
		var m Model
		values := make([]float64, 2+rng.IntN(8))
		for column := range values {
			values[column] = []float64{40, 70, 100}[rng.IntN(3)]
		}
		for range 1 + rng.IntN(3) {
			sign := []float64{1, 1, 1, -1}[rng.IntN(4)]
			var terms []Term
			for column := range values {
				terms = append(terms, Term{column, sign * float64(rng.IntN(40))})
			}
			m.AddRow(terms, sign*float64(rng.IntN(100)))
		}
		want := 0.0
		for set := range 1 << len(values) {
			var columns []int
			for column := range values {
				if set>>column&1 == 1 {
					columns = append(columns, column)
				}
			}
			total, _ := worth(&m, values, columns)
			want = max(want, total)
		}
		lying := func(s Search) bool { return newTree(&m, s, liar{rng}).explore() }
		for name, run := range map[string]func(Search) bool{"lp_solve": m.Maximize, "a liar": lying} {
			chosen, complete := best(&m, values, 0.9, run)
			if got, _ := worth(&m, values, chosen); got != want || !complete {
				t.Fatalf("seed %d, %s: got %v and complete %v, want %v", seed, name, got, complete, want)
			}
		}
	}
}

func TestStoppedSearchKeepsItsBestChoice(t *testing.T) {
	m, values := endless()
	calls := 0
	got, complete := best(m, values, 0, func(s Search) bool {
		s.Stop = func() bool { calls++; return calls == 3000 }
		return m.Maximize(s)
	})
	if got == nil || complete || calls != 3000 {
		t.Fatalf("got %v and complete %v after %d calls, want an unproven choice after 3000", got, complete, calls)
	}
}

func TestLongSearchDoesNotHoldUpAnother(t *testing.T) {
	started, finished := make(chan struct{}), make(chan bool, 1)
	go func() {
		<-started
		m, values := knapsack()
		_, complete := best(m, values, 0, m.Maximize)
		finished <- complete
	}()
	m, values := endless()
	calls := 0
	m.Maximize(Search{Values: values, Found: func([]int) float64 { return 0 }, Stop: func() bool {
		if calls++; calls == 100 {
			close(started)
		}
		return len(finished) > 0
	}})
	if !<-finished {
		t.Error("the short search did not finish")
	}
}

// lp_solve writes through C's streams, which only another process can watch.
func TestNothingIsPrinted(t *testing.T) {
	said, err := exec.CommandContext(t.Context(), os.Args[0], "-test.run=Floor|Without|Stopped").CombinedOutput()
	if before, _, _ := strings.Cut(string(said), "PASS"); err != nil || before != "" {
		t.Errorf("got %q, %v", said, err)
	}
}
