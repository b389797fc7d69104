package sim

import (
	"fmt"
	"io"
	"slices"

	"github.com/sluice-sdn/sluice/internal/text"
)

// Report is the results of one experiment, as the command writes them.
type Report struct {
	Results []Result `json:"results"`
}

// WriteText writes the main table, and then those by class, by priority and by route tree that apply.
func (r Report) WriteText(w io.Writer) error {
	dropped := slices.ContainsFunc(r.Results, func(result Result) bool { return result.Dropped > 0 })
	header := []any{"ROUTER", "LOAD", "ADMISSIBILITY", "±95%", "BLOCKING", "HOPS"}
	if dropped {
		header = append(header, "DROPPED")
	}
	bounded := slices.ContainsFunc(r.Results, func(result Result) bool { return result.FluidBound != nil })
	if bounded {
		header = append(header, "FLUID BOUND")
	}
	overall := text.NewTable(header...)
	classes := text.NewTable("ROUTER", "LOAD", "CLASS", "BLOCKING", "±95%")
	priorities := text.NewTable("ROUTER", "LOAD", "PRIORITY", "BLOCKING", "±95%", "PREEMPTED", "MOVED")
	shares := text.NewTable("ROUTER", "LOAD", "SHARE", "ROUTE TREE")
	filled := map[*text.Table]bool{overall: true}
	for _, result := range r.Results {
		row := func(table *text.Table, cells ...any) {
			table.Row(append([]any{result.Router, result.Load}, cells...)...)
			filled[table] = true
		}
		ci95 := func(formatted string) string {
			if len(result.Runs) == 1 {
				return "-"
			}
			return formatted
		}
		cells := []any{fraction(result.Admissibility), ci95(fraction(result.CI95)), percent(result.Blocking), fmt.Sprintf("%.2f", result.MeanHops)}
		if dropped {
			cells = append(cells, fmt.Sprintf("%.1f", result.Dropped))
		}
		if result.FluidBound != nil {
			cells = append(cells, percent(*result.FluidBound))
		}
		row(overall, cells...)
		for _, class := range result.Classes {
			row(classes, class.Class, percent(class.Blocking), ci95(percent(class.CI95)))
		}
		for _, p := range result.Priorities {
			row(priorities, p.Priority, percent(p.Blocking), ci95(percent(p.CI95)), percent(p.Preemption), percent(p.Moves))
		}
		for _, share := range result.Shares {
			row(shares, fraction(share.Probability), share.Tree)
		}
	}
	for _, table := range []*text.Table{overall, classes, priorities, shares} {
		if !filled[table] {
			continue
		}
		if table != overall {
			fmt.Fprintln(w)
		}
		if err := table.Write(w); err != nil {
			return err
		}
	}
	return nil
}

func fraction(x float64) string { return fmt.Sprintf("%.4f", x) }
func percent(x float64) string  { return fmt.Sprintf("%.3f%%", 100*x) }

// WriteCSV writes a row for each result, followed by one for each of its classes and priorities.
func (r Report) WriteCSV(w io.Writer) error {
	table := text.NewTable("router", "load", "class", "priority", "admissibility", "ci95", "blocking",
		"bandwidth_blocking", "geometric_mean", "mean_hops", "dropped", "preemption", "moves")
	for _, x := range r.Results {
		table.Row(x.Router, x.Load, "", "", x.Admissibility, x.CI95, x.Blocking, x.BandwidthBlocking, x.GeometricMean, x.MeanHops, x.Dropped, "", "")
		for _, c := range x.Classes {
			table.Row(x.Router, x.Load, c.Class, "", 1-c.Blocking, c.CI95, c.Blocking, "", "", "", "", "", "")
		}
		for _, p := range x.Priorities {
			table.Row(x.Router, x.Load, "", p.Priority, 1-p.Blocking, p.CI95, p.Blocking, "", "", "", "", p.Preemption, p.Moves)
		}
	}
	return table.WriteCSV(w)
}

// WriteSeries writes the course of each result as CSV, a row for each value.
func (r Report) WriteSeries(w io.Writer) error {
	table := text.NewTable("router", "load", "requests", "seconds", "measure", "tree", "value")
	for _, result := range r.Results {
		for _, sample := range result.Series {
			row := func(measure, tree string, value float64) {
				table.Row(result.Router, result.Load, sample.Requests, sample.Seconds, measure, tree, value)
			}
			row("blocking", "", sample.Blocking)
			row("max_flow", "", sample.MaxFlow)
			for _, share := range sample.Shares {
				row("share", share.Tree, share.Probability)
			}
		}
	}
	return table.WriteCSV(w)
}
