// Package lpfile writes an instance as an integer program for other solvers.
package lpfile

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
)

// Dialect is what tells one format from the other.
type Dialect struct {
	comment, maximize, subjectTo, endOfRow, binaries, end string
}

// The dialects of lp_solve and of CPLEX, which CBC and HiGHS read.
var (
	LPSolve = Dialect{comment: "//", maximize: "max:", endOfRow: ";", binaries: "bin", end: ";"}
	CPLEX   = Dialect{comment: `\`, maximize: "Maximize\n priority:", subjectTo: "Subject To\n", binaries: "Binaries\n", end: "\nEnd"}
)

// Write writes the program in which each flow may take one of its routes.
func Write(w io.Writer, d Dialect, in *model.Instance, routes [][]network.Path) error {
	m := modelWriter{Writer: bufio.NewWriter(w), Dialect: d}
	m.write(in, routes)
	return m.Flush()
}

// modelWriter leaves errors to Flush.
type modelWriter struct {
	*bufio.Writer
	Dialect
}

type term struct {
	weight float64
	name   string
}

func (m modelWriter) write(in *model.Instance, routes [][]network.Path) {
	// Solvers stumble over coefficients of 1e9, so rows count in the smallest bandwidth.
	unit := math.Inf(1)
	for _, flow := range in.Flows {
		if flow.Bandwidth > 0 {
			unit = min(unit, float64(flow.Bandwidth))
		}
	}
	var objective []term
	byFlow, byLink := make([][]term, len(in.Flows)), make([][]term, len(in.Capacity))
	for f, flow := range in.Flows {
		for i, path := range routes[f] {
			name := fmt.Sprintf("x%d_%d", f, i)
			fmt.Fprintf(m, "%s %s: links %v\n", m.comment, name, path)
			objective, byFlow[f] = append(objective, term{float64(flow.Priority), name}), append(byFlow[f], term{1, name})
			for _, link := range path {
				if flow.Bandwidth > 0 {
					byLink[link] = append(byLink[link], term{float64(flow.Bandwidth) / unit, name})
				}
			}
		}
	}
	if len(objective) == 0 {
		// Neither format allows a program without variables.
		objective = []term{{0, "nothing"}}
		byFlow = [][]term{{{1, "nothing"}}}
	}
	fmt.Fprint(m, m.maximize)
	m.sum(objective)
	fmt.Fprintf(m, "%s\n%s", m.endOfRow, m.subjectTo)
	for f, terms := range byFlow {
		m.row("flow", f, terms, 1)
	}
	for link, terms := range byLink {
		m.row("link", link, terms, float64(in.Graph.Link(network.LinkID(link)).Capacity)/unit)
	}
	fmt.Fprint(m, m.binaries)
	for i, t := range objective {
		fmt.Fprint(m, gap(i), t.name)
	}
	fmt.Fprintln(m, m.end)
}

func (m modelWriter) row(kind string, number int, terms []term, limit float64) {
	if len(terms) > 0 {
		fmt.Fprintf(m, " %s%d:", kind, number)
		m.sum(terms)
		fmt.Fprintf(m, " <= %s%s\n", decimal(limit), m.endOfRow)
	}
}

func (m modelWriter) sum(terms []term) {
	for i, t := range terms {
		fmt.Fprintf(m, "%s+%s %s", gap(i), decimal(t.weight), t.name)
	}
}

// gap goes before the i-th item of a list, and keeps lines short.
func gap(i int) string {
	if i > 0 && i%6 == 0 {
		return "\n  "
	}
	return " "
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
