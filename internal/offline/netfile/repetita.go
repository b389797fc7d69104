package netfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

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

func (f *file) parseREPETITA() (map[string]*repetitaSection, error) {
	if countCells(f.text, ' ') > maxValues {
		return nil, f.errorf(0, "more than the limit of %d cells", maxValues)
	}
	sections := map[string]*repetitaSection{}
	var all []*repetitaSection
	s := new(repetitaSection)
	for number, line := range contentLines(f.text) {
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
				return nil, f.errorf(number, "not valid REPETITA: expected the columns %q", strings.Join(repetitaColumns[s.name], " "))
			}
		case len(words) != len(s.columns):
			return nil, f.errorf(number, "the row has %d cells, but %s has %d columns", len(words), s.name, len(s.columns))
		default:
			s.rows = append(s.rows, row{number, words})
		}
	}
	for _, s := range all {
		if len(s.rows) != s.promised {
			return nil, f.errorf(s.line, "%s promises %d rows, but has %d; mend the count, unless the file is cut short", s.name, s.promised, len(s.rows))
		}
	}
	return sections, nil
}

func (f *file) repetitaTopology() (*topology, error) {
	sections, err := f.parseREPETITA()
	if err != nil {
		return nil, err
	}
	nodes, edges := sections["NODES"], sections["EDGES"]
	switch {
	case nodes == nil:
		return nil, f.errorf(0, "these are REPETITA's demands; give them as --traffic or --flows, and the .graph file as the network")
	case edges == nil:
		return nil, f.errorf(0, "there is no section EDGES; the file may be cut short")
	}
	t := f.newTopology(Directed)
	t.units = repetitaUnits
	for i, r := range nodes.rows {
		t.nodes = append(t.nodes, listedNode{id: strconv.Itoa(i), label: r.cells[0], line: r.line})
	}
	add := f.complete(linkSchema, t.addLink)
	for _, r := range edges.rows {
		link := record{line: r.line, cells: [numFields]string{
			fieldSrc: edges.cell(r, "src"), fieldDst: edges.cell(r, "dest"), fieldAmount: edges.cell(r, "bw"), fieldDelay: edges.cell(r, "delay"),
		}}
		if err := add(&link); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// repetitaDemands calls nodes by their place in the network's file, from 0.
func (f *file) repetitaDemands(nodes []string, visit visitor) error {
	sections, err := f.parseREPETITA()
	if err != nil {
		return err
	}
	demands := sections["DEMANDS"]
	if demands == nil {
		return f.errorf(0, "this is REPETITA's network; its flows or traffic are in a .demands file")
	}
	for _, r := range demands.rows {
		src, badSrc := nodeAt(nodes, demands.cell(r, "src"))
		dst, badDst := nodeAt(nodes, demands.cell(r, "dest"))
		if err := cmp.Or(badSrc, badDst); err != nil {
			return f.errorf(r.line, "%w", err)
		}
		demand := newDemand(r.line, src, dst, demands.cell(r, "bw"), repetitaUnits)
		demand.cells[fieldID] = r.cells[0]
		if err := visit(demand); err != nil {
			return err
		}
	}
	return nil
}

func nodeAt(nodes []string, place string) (string, error) {
	index, err := strconv.Atoi(place)
	if err != nil || index < 0 || index >= len(nodes) {
		return "", fmt.Errorf("there is no node %s: the network's nodes count from 0 to %d", quote(place), len(nodes)-1)
	}
	return nodes[index], nil
}

// countsNodes reports whether the file knows the nodes only by their place in another file.
func (f *file) countsNodes() bool { return f.format == formatREPETITA }
