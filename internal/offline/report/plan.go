package report

import (
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// Plan is a solved instance. Its JSON form is the output of "sluice plan --json".
type Plan struct {
	Objective int64       `json:"objective"`
	Bound     int64       `json:"bound"`
	Optimal   bool        `json:"optimal"`
	Solver    pfar.Solver `json:"solver"`
	// Interrupted is set where the search was stopped before its budget ran out.
	Interrupted bool       `json:"interrupted,omitempty"`
	Flows       []Decision `json:"flows"`
	// Elapsed is asked at the last moment, so that the time printed covers the report's own work.
	Elapsed func() time.Duration `json:"-"`

	instance *netfile.Instance
	survey   *loadSurvey
}

// Decision is what a plan does with one flow.
type Decision struct {
	ID       string       `json:"id"`
	Admitted bool         `json:"admitted"`
	Path     []string     `json:"path,omitempty"`
	Links    network.Path `json:"links,omitempty"`
	// Moved and Preempted concern the flows that were running.
	Moved     bool `json:"moved,omitempty"`
	Preempted bool `json:"preempted,omitempty"`
}

// NewPlan puts names to a solver's plan.
func NewPlan(instance *netfile.Instance, solved pfar.Plan) *Plan {
	p := &Plan{
		Objective: solved.Objective, Bound: solved.Bound, Optimal: solved.Optimal, Solver: solved.Solver,
		Flows: make([]Decision, len(instance.Flows)), instance: instance, Elapsed: func() time.Duration { return 0 },
	}
	for i, flow := range instance.Flows {
		path, running := solved.Paths[i], flow.Path != nil
		p.Flows[i] = Decision{ID: instance.IDs[i], Preempted: running}
		if path != nil {
			p.Flows[i] = Decision{
				ID: instance.IDs[i], Admitted: true, Path: instance.Graph.Names(flow.Src, path), Links: path,
				Moved: running && !slices.Equal(path, flow.Path),
			}
		}
	}
	return p
}

func (d Decision) outcome() string {
	switch {
	case d.Moved:
		return "moved"
	case d.Preempted:
		return "preempted"
	case d.Admitted:
		return "admitted"
	}
	return "blocked"
}

func (d Decision) route() string { return strings.Join(d.Path, " > ") }

// WriteCSV writes a row for each flow. Read as flows again, the admitted ones run on their paths.
func (p *Plan) WriteCSV(w io.Writer) error {
	headings, constraints := p.instance.ConstraintColumns()
	rows := text.NewTable(append([]any{"id", "src", "dst", "bandwidth", "priority", "outcome", "path", "links"}, headings...)...)
	graph := p.instance.Graph
	for i, decision := range p.Flows {
		flow := p.instance.Flows[i]
		links := make([]string, len(decision.Links))
		for hop, id := range decision.Links {
			links[hop] = strconv.Itoa(int(id))
		}
		rows.Row(append([]any{decision.ID, graph.Name(flow.Src), graph.Name(flow.Dst), int64(flow.Bandwidth), flow.Priority,
			decision.outcome(), decision.route(), strings.Join(links, " ")}, constraints(i)...)...)
	}
	return rows.WriteCSV(w)
}
