package netfile

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// NewInstance names the flows of a problem f1, f2 and so on.
func NewInstance(problem pfar.Problem) *Instance {
	instance := &Instance{Problem: problem, IDs: make([]string, len(problem.Flows))}
	instance.nameTheRest(nil)
	return instance
}

// WriteJSON writes an instance as ReadInstance reads it, one link or flow a line.
func (in *Instance) WriteJSON(w io.Writer) error {
	names := make([]string, in.Graph.NumNodes())
	for i := range names {
		names[i] = asJSON(in.Graph.Name(network.NodeID(i)))
	}
	links := make([]string, in.Graph.NumLinks())
	for i := range links {
		link := in.Graph.Link(network.LinkID(i))
		links[i] = fmt.Sprintf(`{"from": %s, "to": %s, "capacity": %d%s}`, names[link.From], names[link.To], link.Capacity, optional("delay", formatDelay(link.Delay)))
	}
	flows := make([]string, len(in.Flows))
	for i, flow := range in.Flows {
		rest := optional("links", flow.Path)
		if c := flow.Constraints; c != nil {
			rest += optional("max_delay", formatDelay(c.MaxDelay)) + optional("via", in.names(c.Via)) +
				optional("avoid", in.names(c.AvoidNodes)) + optional("avoid_links", network.Path(c.AvoidLinks))
		}
		flows[i] = fmt.Sprintf(`{"id": %s, "src": %s, "dst": %s, "bandwidth": %d, "priority": %d%s}`,
			asJSON(in.IDs[i]), names[flow.Src], names[flow.Dst], flow.Bandwidth, flow.Priority, rest)
	}
	_, err := fmt.Fprintf(w, "{\n  \"nodes\": [%s],\n  \"links\": %s,\n  \"flows\": %s\n}\n",
		strings.Join(names, ", "), listByLines(links), listByLines(flows))
	return err
}

func listByLines(items []string) string {
	if len(items) == 0 {
		return "[]"
	}
	return "[\n    " + strings.Join(items, ",\n    ") + "\n  ]"
}

// optional writes one more member of an object, unless it is empty.
func optional[T string | []string | network.Path](key string, v T) string {
	if len(v) == 0 {
		return ""
	}
	return `, "` + key + `": ` + asJSON(v)
}

// formatDelay is "" for no delay.
func formatDelay(delay time.Duration) string {
	if delay <= 0 {
		return ""
	}
	return strconv.FormatFloat(float64(delay)/float64(time.Millisecond), 'f', -1, 64) + "ms"
}

func asJSON[T string | []string | network.Path](v T) string {
	encoded, _ := json.Marshal(v) // none of the types can fail
	return string(encoded)
}

// WriteFlowsCSV writes the flows, without their running paths, as ReadFlows reads them.
func (in *Instance) WriteFlowsCSV(w io.Writer) error {
	headings, constraints := in.ConstraintColumns()
	flows := text.NewTable(append([]any{"id", "src", "dst", "bandwidth", "priority"}, headings...)...)
	for i, flow := range in.Flows {
		flows.Row(append([]any{in.IDs[i], in.Graph.Name(flow.Src), in.Graph.Name(flow.Dst), int64(flow.Bandwidth), flow.Priority}, constraints(i)...)...)
	}
	return flows.WriteCSV(w)
}

// ConstraintColumns returns the headings under which CSV holds the flows'
// constraints, and a flow's cells. There are none where no flow has any.
func (in *Instance) ConstraintColumns() (headings []any, cells func(flow int) []any) {
	if !slices.ContainsFunc(in.Flows, func(flow pfar.Flow) bool { return !flow.Constraints.IsZero() }) {
		return nil, func(int) []any { return nil }
	}
	return []any{"max_delay", "via", "avoid", "avoid_links"}, func(flow int) []any {
		c := cmp.Or(in.Flows[flow].Constraints, new(network.Constraints))
		links := make([]string, len(c.AvoidLinks))
		for i, id := range c.AvoidLinks {
			links[i] = strconv.Itoa(int(id))
		}
		return []any{formatDelay(c.MaxDelay), strings.Join(in.names(c.Via), " > "), strings.Join(in.names(c.AvoidNodes), " | "), strings.Join(links, " ")}
	}
}

func (in *Instance) names(nodes []network.NodeID) []string {
	names := make([]string, len(nodes))
	for i, node := range nodes {
		names[i] = in.Graph.Name(node)
	}
	return names
}
