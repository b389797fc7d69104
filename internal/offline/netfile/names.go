package netfile

import (
	"cmp"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sluice-sdn/sluice/network"
)

// cleanName makes names that look alike equal: macOS writes "ü" as two characters.
func cleanName(name string) string {
	return norm.NFC.String(strings.ReplaceAll(trimBlanks(name), "\u00a0", " "))
}

// cleanLabel also joins the lines of a label that was made for a drawing.
func cleanLabel(label string) string { return cleanName(strings.Join(strings.Fields(label), " ")) }

// trimBlanks also removes the invisible characters that come along with pasted text.
func trimBlanks(s string) string {
	if s != "" && isVisibleASCII(s[0]) && isVisibleASCII(s[len(s)-1]) {
		return s
	}
	return strings.Trim(strings.TrimSpace(s), "\u200b\u200e\u200f\u2060\ufeff \t")
}

func isVisibleASCII(b byte) bool { return b > ' ' && b <= '~' }

func checkLength(name string) error {
	if len(name) > maxNameBytes {
		return fmt.Errorf("name %s is longer than the limit of %d bytes", quote(name), maxNameBytes)
	}
	return nil
}

// uniqueNames names each node by its label, or else its id. Nodes that would
// share a name get their id appended: "London#3" and "London#7".
func uniqueNames(nodes []listedNode) []string {
	names := make([]string, len(nodes))
	uses := make(map[string]int, len(nodes))
	for i, node := range nodes {
		names[i] = cmp.Or(node.label, node.id)
		uses[names[i]]++
	}
	for i, node := range nodes {
		if uses[names[i]] == 1 {
			continue
		}
		for uses[names[i]] > 0 {
			names[i] += "#" + node.id
		}
		uses[names[i]] = 1
	}
	return names
}

// warnLookalikes catches the slip that turns one node of an edge list into two.
func (f *file) warnLookalikes(nodes []listedNode) {
	seen := make(map[string]listedNode, len(nodes))
	for _, node := range nodes[:min(len(nodes), MaxNodes)] {
		key := strings.ToLower(strings.Join(strings.Fields(strings.TrimRight(norm.NFKC.String(node.id), ".")), ""))
		if other, alike := seen[key]; alike {
			f.warnf(node.line, "%s and %s on line %d are read as two nodes", quote(node.id), quote(other.id), other.line)
			return
		}
		seen[key] = node
	}
}

// directory finds a graph's nodes by name.
type directory struct {
	graph *network.Graph
	nodes map[string]network.NodeID
}

func newDirectory(graph *network.Graph) directory {
	d := directory{graph, make(map[string]network.NodeID, graph.NumNodes())}
	for node := range network.NodeID(graph.NumNodes()) {
		d.nodes[graph.Name(node)] = node
	}
	return d
}

// withIDs lets other files call a labelled node by its id too, unless an id is the name of another node.
func (d directory) withIDs(nodes []listedNode) directory {
	for i, node := range nodes {
		if named, taken := d.nodes[node.id]; taken && int(named) != i {
			return d
		}
	}
	for i, node := range nodes {
		d.nodes[node.id] = network.NodeID(i)
	}
	return d
}

func (d directory) find(name string) (network.NodeID, error) {
	if node, known := d.nodes[name]; known {
		return node, nil
	}
	if node, known := d.nodes[cleanName(name)]; known {
		return node, nil
	}
	return 0, fmt.Errorf("unknown node %s; %s", quote(name), d.hint(cleanName(name)))
}

func (d directory) hint(unknown string) string {
	var alike, first []string
	for node := range network.NodeID(d.graph.NumNodes()) {
		name := d.graph.Name(node)
		if label, _, _ := strings.Cut(name, "#"); strings.EqualFold(label, unknown) && len(alike) < 5 {
			alike = append(alike, quote(name))
		}
		if node < 3 {
			first = append(first, quote(name))
		}
	}
	if len(alike) > 0 {
		return "did you mean " + strings.Join(alike, " or ") + "?"
	}
	return "the network's nodes have names like " + strings.Join(first, ", ")
}

// ends finds the source and destination of a record.
func (d directory) ends(r *record) (src, dst network.NodeID, err error) {
	if src, err = d.find(r.cells[fieldSrc]); err == nil {
		dst, err = d.find(r.cells[fieldDst])
	}
	return src, dst, err
}
