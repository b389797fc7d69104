package report

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/internal/text"
)

// How much fits on a screen.
const (
	maxListedFlows = 20
	maxBands       = 10
	maxBottlenecks = 8
)

// WriteText writes the summary by priority and the bottleneck links, and for a small plan each flow.
func (p *Plan) WriteText(w io.Writer) error {
	survey := p.surveyed()
	tables := []*text.Table{p.priorityTable()}
	if len(survey.worst) > 0 {
		tables = append(tables, bottleneckTable(survey.worst))
	}
	if len(p.Flows) <= maxListedFlows {
		tables = append(tables, p.flowTable())
	}
	lines := append([]string{p.headline(), p.quality()}, p.remarks(survey)...)
	if _, err := fmt.Fprintln(w, strings.Join(lines, "\n")); err != nil || len(p.Flows) == 0 {
		return err
	}
	for _, table := range tables {
		fmt.Fprintln(w)
		if err := table.Write(w); err != nil {
			return err
		}
	}
	return nil
}

func (p *Plan) countFlows(match func(Decision) bool) (n int) {
	for _, decision := range p.Flows {
		if match(decision) {
			n++
		}
	}
	return n
}

func (p *Plan) headline() string {
	admitted := p.countFlows(func(d Decision) bool { return d.Admitted })
	return fmt.Sprintf("Admitted %d of %s, with a total priority of %d.", admitted, count(len(p.Flows), "flow"), p.Objective)
}

func (p *Plan) quality() string {
	found := fmt.Sprintf("solver %s, %s", p.Solver, inMilliseconds(p.Elapsed()))
	if p.Optimal {
		return fmt.Sprintf("Proven optimal (%s).", found)
	}
	if p.Objective >= p.Bound {
		return fmt.Sprintf("No plan admits more priority (%s).", found)
	}
	gap := math.Ceil(1e4*float64(p.Bound-p.Objective)/float64(max(p.Bound, 1))) / 100
	return fmt.Sprintf("Within %.2f%% of the upper bound of %d (%s).", gap, p.Bound, found)
}

func inMilliseconds(d time.Duration) time.Duration {
	return max(d.Round(time.Millisecond), time.Millisecond)
}

func (p *Plan) remarks(survey *loadSurvey) (lines []string) {
	if p.Interrupted {
		lines = append(lines, "Interrupted: this is the best plan so far.")
	}
	running := 0
	for _, flow := range p.instance.Flows {
		if flow.Path != nil {
			running++
		}
	}
	if running > 0 {
		lines = append(lines, fmt.Sprintf("Of %s, %d moved and %d preempted.", count(running, "running flow"),
			p.countFlows(func(d Decision) bool { return d.Moved }), p.countFlows(func(d Decision) bool { return d.Preempted })))
	}
	of := ""
	if note := survey.sampleNote(); note != "" {
		lines, of = append(lines, note), " of that sample"
	}
	if survey.unreachable > 0 {
		lines = append(lines, fmt.Sprintf("No path joins the ends of %s%s.", count(survey.unreachable, "flow"), of))
	}
	if survey.overconstrained > 0 {
		lines = append(lines, fmt.Sprintf("Found no path that meets the constraints of %s%s.", count(survey.overconstrained, "flow"), of))
	}
	return lines
}

// band sums the flows of a range of priorities.
type band struct {
	low, high       int64
	flows, admitted int
	asked, granted  float64 // bandwidth
}

func (b band) label() string {
	if b.low == b.high {
		return strconv.FormatInt(b.low, 10)
	}
	return fmt.Sprintf("%d-%d", b.low, b.high)
}

// bands groups the flows from the highest priority down, as many priorities to each band.
func (p *Plan) bands() []band {
	bandOf := map[int64]int{}
	for _, flow := range p.instance.Flows {
		bandOf[flow.Priority] = 0
	}
	priorities := slices.Sorted(maps.Keys(bandOf))
	slices.Reverse(priorities)
	bands := make([]band, min(len(priorities), maxBands))
	for rank, priority := range priorities {
		bandOf[priority] = rank * len(bands) / len(priorities)
		b := &bands[bandOf[priority]]
		b.low, b.high = priority, max(b.high, priority)
	}
	for i, flow := range p.instance.Flows {
		b := &bands[bandOf[flow.Priority]]
		b.flows++
		b.asked += float64(flow.Bandwidth)
		if p.Flows[i].Admitted {
			b.admitted++
			b.granted += float64(flow.Bandwidth)
		}
	}
	return bands
}

func (p *Plan) priorityTable() *text.Table {
	table := text.NewTable("PRIORITY", "FLOWS", "ADMITTED", "SHARE", "ASKED", "GRANTED")
	for _, b := range p.bands() {
		table.Row(b.label(), b.flows, b.admitted, percent(float64(b.admitted)/float64(b.flows)), rate(b.asked), rate(b.granted))
	}
	return table
}

// bottlenecks takes the links that block flows, or where none does, the fullest.
func bottlenecks(loads []linkLoad, most int) (worst []linkLoad, blocking bool) {
	worst = loads[:min(len(loads), most)]
	if harmless := slices.IndexFunc(worst, func(l linkLoad) bool { return l.blockedFlows == 0 }); harmless > 0 {
		worst = worst[:harmless]
	}
	return worst, len(worst) > 0 && worst[0].blockedFlows > 0
}

func bottleneckTable(loads []linkLoad) *text.Table {
	worst, blocking := bottlenecks(loads, maxBottlenecks)
	header := []any{"BOTTLENECK", "LINK", "CAPACITY", "LOAD", "BLOCKED FLOWS", "THEIR PRIORITY"}
	if !blocking {
		header = append([]any{"FULLEST"}, header[1:4]...)
	}
	table := text.NewTable(header...)
	for _, l := range worst {
		table.Row([]any{l.name, l.id, rate(float64(l.Capacity)), percent(l.share()), l.blockedFlows, l.blockedPriority}[:len(header)]...)
	}
	return table
}

func (p *Plan) flowTable() *text.Table {
	table := text.NewTable("FLOW", "PRIORITY", "BANDWIDTH", "OUTCOME", "PATH")
	for i, decision := range p.Flows {
		flow, route := p.instance.Flows[i], "-"
		if decision.Admitted {
			route = decision.route()
		}
		table.Row(decision.ID, flow.Priority, flow.Bandwidth, decision.outcome(), route)
	}
	return table
}
