package netfile

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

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
		links[i] = fmt.Sprintf(`{"from": %s, "to": %s, "capacity": %d}`, names[link.From], names[link.To], link.Capacity)
	}
	flows := make([]string, len(in.Flows))
	for i, flow := range in.Flows {
		running := ""
		if flow.Path != nil {
			running = `, "links": ` + asJSON(flow.Path)
		}
		flows[i] = fmt.Sprintf(`{"id": %s, "src": %s, "dst": %s, "bandwidth": %d, "priority": %d%s}`,
			asJSON(in.IDs[i]), names[flow.Src], names[flow.Dst], flow.Bandwidth, flow.Priority, running)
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

func asJSON[T string | network.Path](v T) string {
	encoded, _ := json.Marshal(v) // neither type can fail
	return string(encoded)
}

// WriteFlowsCSV writes the flows, without their running paths, as ReadFlows reads them.
func (in *Instance) WriteFlowsCSV(w io.Writer) error {
	flows := text.NewTable("id", "src", "dst", "bandwidth", "priority")
	for i, flow := range in.Flows {
		flows.Row(in.IDs[i], in.Graph.Name(flow.Src), in.Graph.Name(flow.Dst), int64(flow.Bandwidth), flow.Priority)
	}
	return flows.WriteCSV(w)
}
