package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/delay"
)

// Delay is a routing for least delay. Its JSON form is the output of "sluice optimize delay --json".
type Delay struct {
	Objective float64 `json:"objective"`
	Bound     float64 `json:"bound"`
	Gap       float64 `json:"gap"`
	// MeanDelay is in seconds if the files are in packets a second.
	MeanDelay   float64      `json:"mean_delay"`
	Iterations  int          `json:"iterations"`
	Interrupted bool         `json:"interrupted,omitempty"`
	Routes      []DelayRoute `json:"routes"`
	Links       []DelayLink  `json:"links"`
	// Elapsed is asked at the last moment, so that the time printed covers the report's own work.
	Elapsed func() time.Duration `json:"-"`
}

// DelayRoute is one demand and its path.
type DelayRoute struct {
	Src   string        `json:"src"`
	Dst   string        `json:"dst"`
	Class network.Class `json:"class,omitempty"`
	Load  float64       `json:"load"`
	Path  []string      `json:"path"`
	// Links index Delay.Links, and so tell parallel links apart.
	Links network.Path `json:"links"`
}

// DelayLink is one link and its traffic.
type DelayLink struct {
	From     string            `json:"from"`
	To       string            `json:"to"`
	Capacity network.Bandwidth `json:"capacity"`
	Load     float64           `json:"load"`
}

// NewDelay puts names to the solver's result for the demands.
func NewDelay(graph *network.Graph, demands []network.Demand, result delay.Result) *Delay {
	d := &Delay{
		Objective: result.Objective, Bound: result.Bound, Gap: result.Gap(), Iterations: result.Iterations,
		Routes: make([]DelayRoute, len(demands)), Links: make([]DelayLink, len(result.Loads)),
		Elapsed: func() time.Duration { return 0 },
	}
	traffic := 0.0
	for i, demand := range demands {
		path := result.Paths[i]
		d.Routes[i] = DelayRoute{graph.Name(demand.Src), graph.Name(demand.Dst), demand.Class, demand.Load, graph.Names(demand.Src, path), path}
		traffic += demand.Load
	}
	if traffic > 0 {
		d.MeanDelay = d.Objective / traffic
	}
	for id, load := range result.Loads {
		link := graph.Link(network.LinkID(id))
		d.Links[id] = DelayLink{graph.Name(link.From), graph.Name(link.To), link.Capacity, load}
	}
	return d
}

// WriteText writes the objective and the fullest links, and for a small problem each route.
func (d *Delay) WriteText(w io.Writer) error {
	fullest := d.linkTable()
	fmt.Fprintf(w, "Routed %s with %s packets in the network.\n", count(len(d.Routes), "demand"), plainNumber(d.Objective))
	if d.Objective > 10*d.Bound {
		fmt.Fprintf(w, "Found no useful lower bound (%s).\n", inMilliseconds(d.Elapsed()))
	} else {
		fmt.Fprintf(w, "Within %.3f%% of the lower bound of %s (%s).\n", math.Ceil(max(0, 1e5*d.Gap-1e-6))/1e3, plainNumber(d.Bound), inMilliseconds(d.Elapsed()))
	}
	if d.Interrupted {
		fmt.Fprintln(w, "Interrupted: this is the best routing so far.")
	}
	fmt.Fprintln(w)
	if err := fullest.Write(w); err != nil {
		return err
	}
	fmt.Fprintln(w)
	if len(d.Routes) > maxListedFlows {
		_, err := fmt.Fprintln(w, "Use --csv or --json for every route.")
		return err
	}
	routes := text.NewTable("SRC", "DST", "LOAD", "PATH")
	for _, route := range d.Routes {
		routes.Row(route.Src, route.Dst, plainLoad(route.Load), strings.Join(route.Path, " > "))
	}
	return routes.Write(w)
}

func (d *Delay) linkTable() *text.Table {
	used := slices.DeleteFunc(slices.Clone(d.Links), func(l DelayLink) bool { return l.Load == 0 })
	share := func(l DelayLink) float64 { return l.Load / float64(l.Capacity) }
	fullerFirst := func(a, b DelayLink) int { return cmp.Compare(share(b), share(a)) }
	table := text.NewTable("FULLEST", "CAPACITY", "LOAD", "PACKETS")
	for _, l := range firstInOrder(used, maxBottlenecks, fullerFirst) {
		table.Row(l.From+" > "+l.To, l.Capacity, percent(share(l)), fmt.Sprintf("%.3f", share(l)/(1-share(l))))
	}
	return table
}

// WriteCSV writes a row for each route.
func (d *Delay) WriteCSV(w io.Writer) error {
	rows := text.NewTable("src", "dst", "class", "load", "path", "links")
	for _, route := range d.Routes {
		rows.Row(route.Src, route.Dst, route.Class, route.Load, strings.Join(route.Path, " > "), strings.Trim(fmt.Sprint(route.Links), "[]"))
	}
	return rows.WriteCSV(w)
}
