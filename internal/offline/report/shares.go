package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/shares"
)

// Shares are load shares for a goal. Their JSON form is the output of "sluice optimize shares --json".
type Shares struct {
	Goal           shares.Goal  `json:"goal"`
	Admissibility  float64      `json:"admissibility"`
	GeometricMean  float64      `json:"geometric_mean"`
	PriceOfAnarchy float64      `json:"price_of_anarchy"`
	Converged      bool         `json:"converged"`
	Iterations     int          `json:"iterations"`
	Pairs          []PairShares `json:"pairs"`

	// Elapsed is the time that the command took to find them.
	Elapsed time.Duration `json:"-"`
}

// PairShares is how one pair divides its requests among route trees.
type PairShares struct {
	Src           string        `json:"src"`
	Dst           string        `json:"dst"`
	Class         network.Class `json:"class"`
	Load          float64       `json:"load"`
	Admissibility float64       `json:"admissibility"`
	Trees         []TreeShare   `json:"trees"`
}

// TreeShare is one route tree, with its paths in the order they are tried.
type TreeShare struct {
	Share         float64        `json:"share"`
	Admissibility float64        `json:"admissibility"`
	Paths         [][]string     `json:"paths"`
	Links         []network.Path `json:"links"`
}

// NewShares puts names to the solver's result.
func NewShares(problem shares.Problem, goal shares.Goal, result shares.Result) *Shares {
	s := &Shares{goal, result.Admissibility, result.GeometricMean, result.PriceOfAnarchy, result.Converged, result.Iterations, nil, 0}
	graph := problem.Ledger.Graph()
	for i, demand := range problem.Demands {
		predicted := result.Pairs[i]
		pair := PairShares{graph.Name(demand.Pair.Src), graph.Name(demand.Pair.Dst), demand.Pair.Class, demand.Load, predicted.Admissibility, nil}
		names := make([][]string, len(demand.Paths))
		for j, path := range demand.Paths {
			names[j] = graph.Names(demand.Pair.Src, path)
		}
		pair.Trees = make([]TreeShare, len(demand.Trees))
		for j, order := range demand.Trees {
			tree := TreeShare{predicted.Trees[j].Share, predicted.Trees[j].Admissibility, make([][]string, len(order)), make([]network.Path, len(order))}
			for k, path := range order {
				tree.Paths[k], tree.Links[k] = names[path], demand.Paths[path]
			}
			pair.Trees[j] = tree
		}
		s.Pairs = append(s.Pairs, pair)
	}
	return s
}

func (t TreeShare) routes() string {
	routes := make([]string, len(t.Paths))
	for i, path := range t.Paths {
		routes[i] = strings.Join(path, " > ")
	}
	return strings.Join(routes, ", then ")
}

// WriteText writes the totals, and the trees in use by the pairs that are blocked most.
func (s *Shares) WriteText(w io.Writer) error {
	const mostPairs, leastShare = 8, 0.005
	name := map[shares.Goal]string{
		shares.UserEquilibrium: "User equilibrium", shares.SystemOptimum: "System optimum", shares.NashBargaining: "Nash bargaining solution",
	}[s.Goal]
	fmt.Fprintf(w, "%s: admissibility %.4f, geometric mean %.4f, price of anarchy %.4f.\n", name, s.Admissibility, s.GeometricMean, s.PriceOfAnarchy)
	if s.Converged {
		fmt.Fprintf(w, "Converged after %s, in %s.\n\n", count(s.Iterations, "iteration"), s.Elapsed.Round(time.Millisecond))
	} else {
		fmt.Fprintf(w, "Not converged after %s, in %s: these are the shares reached so far.\n\n", count(s.Iterations, "iteration"), s.Elapsed.Round(time.Millisecond))
	}
	worst := slices.SortedStableFunc(slices.Values(s.Pairs), func(a, b PairShares) int { return cmp.Compare(a.Admissibility, b.Admissibility) })
	table := text.NewTable("SRC", "DST", "CLASS", "LOAD", "ADMITTED", "SHARE", "ROUTE TREE")
	for _, pair := range worst[:min(len(worst), mostPairs)] {
		head := []any{pair.Src, pair.Dst, pair.Class, plainLoad(pair.Load), fmt.Sprintf("%.4f", pair.Admissibility)}
		for _, tree := range pair.Trees {
			if tree.Share >= min(leastShare, 0.5/float64(len(pair.Trees))) {
				table.Row(append(head, fmt.Sprintf("%.2f", tree.Share), tree.routes())...)
				head = []any{"", "", "", "", ""}
			}
		}
	}
	if err := table.Write(w); err != nil || len(worst) <= mostPairs {
		return err
	}
	_, err := fmt.Fprintf(w, "\nThese are the most blocked of %d pairs. Use --csv or --json for all.\n", len(worst))
	return err
}

// WriteCSV writes a row for each route tree.
func (s *Shares) WriteCSV(w io.Writer) error {
	rows := text.NewTable("src", "dst", "class", "load", "share", "admissibility", "paths")
	for _, pair := range s.Pairs {
		for _, tree := range pair.Trees {
			rows.Row(pair.Src, pair.Dst, pair.Class, pair.Load, fmt.Sprintf("%.6f", tree.Share), fmt.Sprintf("%.6f", tree.Admissibility), tree.routes())
		}
	}
	return rows.WriteCSV(w)
}
