package netfile

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/network"
)

// topology is a network as a file lists it, before any check.
type topology struct {
	nodes     []listedNode
	links     []listedLink
	hosts     []Host
	direction Direction
	// impliesNodes says that links may name nodes that are not listed.
	impliesNodes bool
	// fallbackNote says what the links' fallback capacities are.
	fallbackNote string

	file  *file
	units units // as the file states them for all its links
}

// listedNode is known to the file's links by its id, and to people by its label if it has one.
type listedNode struct {
	id, label string
	line      int
}

// listedLink is an edge, which may run both ways.
type listedLink struct {
	from, to string
	capacity network.Bandwidth
	stated   bool // whether it has a capacity
	// fallback, if positive, serves where neither the file nor the user gives a capacity.
	fallback  network.Bandwidth
	delay     time.Duration
	direction Direction
	line      int
}

// Host is a machine that a file attaches to a node.
type Host struct {
	Name, Switch string
	// IP may be empty.
	IP string
	// Capacity is that of its link, or 0 for no limit.
	Capacity network.Bandwidth
}

func (f *file) newTopology(direction Direction) *topology {
	return &topology{file: f, direction: direction}
}

func (t *topology) lastLink() *listedLink { return &t.links[len(t.links)-1] }

func (t *topology) addLink(r *record) (err error) {
	if len(t.links) == MaxLinks {
		return fmt.Errorf("more than the limit of %d links", MaxLinks)
	}
	r.units = r.units.or(t.units)
	link := listedLink{from: r.cells[fieldSrc], to: r.cells[fieldDst], direction: t.file.linkDirection(r), line: r.line}
	if link.stated = r.cells[fieldAmount] != ""; link.stated {
		if link.capacity, err = t.file.rate(r); err != nil {
			return fmt.Errorf("capacity %w", err)
		}
	}
	// Few commands need delays, so a bad one does not keep the network from being read.
	if link.delay, err = t.file.delay(r); err != nil {
		t.file.warnf(r.line, "the delay is left out: %w", err)
	}
	t.links = append(t.links, link)
	return nil
}

// addEdge adds a link whose fields stand among an edge's attributes.
func (t *topology) addEdge(from, to string, attributes *value, line int) error {
	if from == "" || to == "" {
		return errors.New("an edge needs a source and a target")
	}
	edge := new(value)
	for _, attribute := range attributes.items {
		if attribute.text = strings.TrimSpace(attribute.text); attribute.text != "" {
			edge.items = append(edge.items, attribute)
		}
	}
	found, err := linkSchema.locate(keysOf(edge))
	if err != nil {
		return err
	}
	r := record{line: line, units: found.units}
	for which, column := range found.columns {
		r.cells[which] = edge.textAt(column)
	}
	r.cells[fieldSrc], r.cells[fieldDst] = from, to
	if err := zooSpeedUnit(&r, edge, found); err != nil {
		return err
	}
	t.file.warnUnreadAttributes(edge, found, line)
	return t.addLink(&r)
}

// speedUnits is where the Topology Zoo keeps the unit of an edge's LinkSpeed.
const speedUnits = "LinkSpeedUnits"

func zooSpeedUnit(r *record, edge *value, found layout) (err error) {
	unit := edge.textOf(speedUnits)
	if unit == "" || !found.has(fieldAmount) || !strings.EqualFold(edge.items[found.columns[fieldAmount]].key, "LinkSpeed") {
		return nil
	}
	if r.units.rate, err = network.ParseBandwidth("1 " + unit); err != nil {
		return fmt.Errorf("LinkSpeedUnits %s is not k, M, G or T", quote(unit))
	}
	return nil
}

// readGraphAttributes takes the units that a graph states for all its links, as FNSS writes them.
func (t *topology) readGraphAttributes(graph *value) error {
	stated, found, err := t.file.statedUnits(graph)
	t.units = t.units.or(stated)
	t.file.warnUnreadAttributes(graph, found, int(graph.line))
	return err
}

// linkDirection is what one link says of its own direction.
func (f *file) linkDirection(r *record) Direction {
	oneWay, bothWays, kind := r.cells[fieldDirected], r.cells[fieldUndirected], r.cells[fieldKind]
	switch {
	case oneWay != "" || bothWays != "":
		direction := cmp.Or(directionWords[strings.ToLower(oneWay)], directionWords[strings.ToLower(bothWays)].opposite())
		if direction == AsStated {
			f.warnf(r.line, "the direction %s is ignored; write directed or undirected", quote(cmp.Or(oneWay, bothWays)))
		}
		return direction
	case strings.EqualFold(kind, "directed"), strings.EqualFold(kind, "undirected"): // as Gephi writes
		return directionWords[strings.ToLower(kind)]
	}
	return AsStated
}

// directionWords answer the question "directed?".
var directionWords = map[string]Direction{
	"true": Directed, "1": Directed, "yes": Directed, "y": Directed, "directed": Directed, "unidirectional": Directed,
	"oneway": Directed, "one-way": Directed, "one way": Directed, "forward": Directed, "simplex": Directed, "->": Directed,
	"false": Undirected, "0": Undirected, "no": Undirected, "n": Undirected, "undirected": Undirected, "bidirectional": Undirected,
	"twoway": Undirected, "two-way": Undirected, "two way": Undirected, "both": Undirected, "duplex": Undirected, "<->": Undirected,
}

func (d Direction) opposite() Direction {
	switch d {
	case Directed:
		return Undirected
	case Undirected:
		return Directed
	}
	return AsStated
}

// directionOf reads the value of a graph's "directed" attribute.
func directionOf(directed string) (Direction, error) {
	direction, known := directionWords[strings.ToLower(directed)]
	if !known {
		return AsStated, fmt.Errorf("directed is %s, not true or false", quote(directed))
	}
	return direction, nil
}

// countPairs counts the ordered pairs of nodes that links join, and those of them that lack their reverse.
func countPairs(links []listedLink) (pairs, oneWay int) {
	listed := make(map[[2]string]bool, len(links))
	for _, link := range links {
		if link.from != link.to {
			listed[[2]string{link.from, link.to}] = true
		}
	}
	for pair := range listed {
		if !listed[[2]string{pair[1], pair[0]}] {
			oneWay++
		}
	}
	return len(listed), oneWay
}
