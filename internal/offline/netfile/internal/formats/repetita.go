package formats

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
)

// repetitaUnits are not in REPETITA's files, but in its manual.
var repetitaUnits = units{network.Kbps, time.Microsecond}

// repetitaColumns are those of each section. A section starts with its name and its count of rows.
var repetitaColumns = map[string][]string{
	"NODES":   {"label", "x", "y"},
	"EDGES":   {"label", "src", "dest", "weight", "bw", "delay"},
	"DEMANDS": {"label", "src", "dest", "bw"},
}

// repetitaSection is a table, with the count of rows that the file promises.
type repetitaSection struct {
	name     string
	line     int
	promised int
	columns  []string
	rows     []row
}

func (s *repetitaSection) cell(r row, column string) string {
	return r.cell(slices.Index(s.columns, column))
}

func (f *File) parseREPETITA() (map[string]*repetitaSection, error) {
	if countCells(f.Text, ' ') > syntax.MaxValues {
		return nil, f.Errorf(0, "more than the limit of %d cells", syntax.MaxValues)
	}
	sections := map[string]*repetitaSection{}
	var all []*repetitaSection
	s := new(repetitaSection)
	for number, line := range contentLines(f.Text) {
		words := strings.Fields(line)
		name := strings.ToUpper(words[0])
		switch {
		case len(words) == 2 && repetitaColumns[name] != nil && isDigits(words[1]) && sections[name] == nil:
			promised, _ := strconv.Atoi(words[1])
			s = &repetitaSection{name: name, line: number, promised: promised}
			sections[name], all = s, append(all, s)
		case s.columns == nil:
			s.columns = strings.Fields(strings.ToLower(line))
			if !slices.Contains(s.columns, "bw") && s.name != "NODES" || s.columns[0] != "label" {
				return nil, f.Errorf(number, "not valid REPETITA: expected the columns %q", strings.Join(repetitaColumns[s.name], " "))
			}
		case len(words) > len(s.columns) && (s.name == "NODES" || !isNumber(words[len(words)-len(s.columns)])):
			label := len(words) - len(s.columns) + 1 // which holds spaces
			s.rows = append(s.rows, row{number, append([]string{strings.Join(words[:label], " ")}, words[label:]...)})
		case len(words) != len(s.columns):
			return nil, f.Errorf(number, "the row has %d cells, but %s has %d columns", len(words), s.name, len(s.columns))
		default:
			s.rows = append(s.rows, row{number, words})
		}
	}
	for _, s := range all {
		if len(s.rows) != s.promised {
			return nil, f.Errorf(s.line, "%s promises %d rows, but has %d; mend the count, unless the file is cut short", s.name, s.promised, len(s.rows))
		}
	}
	return sections, nil
}

func (f *File) repetitaTopology() (*Topology, error) {
	sections, err := f.parseREPETITA()
	if err != nil {
		return nil, err
	}
	nodes, edges := sections["NODES"], sections["EDGES"]
	switch {
	case nodes == nil:
		return nil, f.Errorf(0, "these are REPETITA's demands; give them as --traffic or --flows, and the .graph file as the network")
	case edges == nil:
		return nil, f.Errorf(0, "there is no section EDGES; the file may be cut short")
	}
	t := f.newTopology(Directed)
	t.units = repetitaUnits
	for i, r := range nodes.rows {
		t.Nodes = append(t.Nodes, ListedNode{ID: strconv.Itoa(i), Label: r.cells[0], Line: r.line})
	}
	add := f.complete(linkSchema, t.addLink)
	for _, r := range edges.rows {
		link := Record{Line: r.line, Cells: [numFields]string{
			FieldSrc: edges.cell(r, "src"), FieldDst: edges.cell(r, "dest"), FieldAmount: edges.cell(r, "bw"), FieldDelay: edges.cell(r, "delay"),
		}}
		if err := add(&link); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// repetitaDemands calls nodes by their place in the network's file, from 0.
func (f *File) repetitaDemands(nodes []string, visit visitor) error {
	sections, err := f.parseREPETITA()
	if err != nil {
		return err
	}
	demands := sections["DEMANDS"]
	if demands == nil {
		return f.Errorf(0, "this is REPETITA's network; its flows or traffic are in a .demands file")
	}
	for _, r := range demands.rows {
		src, badSrc := nodeAt(nodes, demands.cell(r, "src"))
		dst, badDst := nodeAt(nodes, demands.cell(r, "dest"))
		if err := cmp.Or(badSrc, badDst); err != nil {
			return f.Errorf(r.line, "%w", err)
		}
		demand := newDemand(r.line, src, dst, demands.cell(r, "bw"), repetitaUnits)
		demand.Cells[FieldID] = r.cells[0]
		if err := visit(demand); err != nil {
			return err
		}
	}
	return nil
}

func nodeAt(nodes []string, place string) (string, error) {
	index, err := strconv.Atoi(place)
	if err != nil || index < 0 || index >= len(nodes) {
		return "", fmt.Errorf("there is no node %s: the network's nodes count from 0 to %d", syntax.Quote(place), len(nodes)-1)
	}
	return nodes[index], nil
}

// CountsNodes reports whether the file knows the nodes only by their place in another file.
func (f *File) CountsNodes() bool { return f.format == formatREPETITA }
