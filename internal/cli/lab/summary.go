package lab

import (
	"fmt"
	"io"

	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/network"
)

// Summary tells a user what a Session made of their network.
type Summary struct {
	URL      string `json:"url"`
	PID      int    `json:"pid"`
	Datapath string `json:"datapath"`
	Nodes    []Node `json:"nodes"`
	Links    []Link `json:"links"`
}

// Node is a node of the user's network, as a switch and a host.
type Node struct {
	Name   string `json:"name"`
	Switch string `json:"switch"`
	Host   string `json:"host"`
	IP     string `json:"ip"`
}

// Describe sums up a session whose topology came from FromGraph.
func (s *Session) Describe(graph *network.Graph) Summary {
	summary := Summary{URL: s.URL, PID: s.PID(), Datapath: s.Datapath, Links: append([]Link{}, s.Links...)}
	for i, host := range s.Hosts {
		summary.Nodes = append(summary.Nodes, Node{graph.Name(network.NodeID(i)), host.Switch, host.Name, host.IP.String()})
	}
	return summary
}

// WriteText writes the summary for a person.
func (s Summary) WriteText(w io.Writer) error {
	table := text.NewTable("NODE", "SWITCH", "HOST", "ADDRESS")
	for _, node := range s.Nodes {
		table.Row(node.Name, node.Switch, node.Host, node.IP)
	}
	if err := table.Write(w); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "\nThe lab is up, on the %s datapath. Switches: %d, links: %d.\nWeb page and API: %s/\nA shell inside:   sudo nsenter --all --target %d\n",
		s.Datapath, len(s.Nodes), len(s.Links), s.URL, s.PID)
	return err
}
