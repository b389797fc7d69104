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

	switches int
}

// Node is a node of the user's network, as a switch and a host. A node with several hosts comes once for each.
type Node struct {
	Name   string `json:"name"`
	Switch string `json:"switch"`
	Host   string `json:"host"`
	IP     string `json:"ip"`
}

// Describe sums up a session whose topology came from FromGraph.
func (s *Session) Describe(graph *network.Graph) Summary {
	summary := Summary{URL: s.URL, PID: s.PID(), Datapath: s.Datapath, Links: append([]Link{}, s.Links...), switches: len(s.Switches)}
	for i, name := range s.Switches {
		before := len(summary.Nodes)
		for _, host := range s.Hosts {
			if host.Switch == name {
				summary.Nodes = append(summary.Nodes, Node{graph.Name(network.NodeID(i)), name, host.Name, host.IP.String()})
			}
		}
		if len(summary.Nodes) == before {
			summary.Nodes = append(summary.Nodes, Node{Name: graph.Name(network.NodeID(i)), Switch: name})
		}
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
		s.Datapath, s.switches, len(s.Links), s.URL, s.PID)
	return err
}
