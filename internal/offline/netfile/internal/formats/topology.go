package formats

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
)

// Topology is a network as a file lists it, before any check.
type Topology struct {
	Nodes     []ListedNode
	Links     []ListedLink
	Hosts     []Host
	Direction Direction
	// ImpliesNodes says that links may name nodes that are not listed.
	ImpliesNodes bool
	// FallbackNote says what the links' fallback capacities are.
	FallbackNote string

	owner *File
	units units // as the file states them for all its links
}

// ListedNode is known to the file's links by its id, and to people by its label if it has one.
type ListedNode struct {
	ID, Label string
	Line      int
}

// ListedLink is an edge, which may run both ways.
type ListedLink struct {
	From, To string
	Capacity network.Bandwidth
	Stated   bool // whether it has a capacity
	// Fallback, if positive, serves where neither the file nor the user gives a capacity.
	Fallback  network.Bandwidth
	Delay     time.Duration
	Direction Direction
	Line      int
}

// Host is a machine that a file attaches to a node.
type Host struct {
	Name, Switch string
	// IP may be empty.
	IP string
	// Capacity is that of its link, or 0 for no limit.
	Capacity network.Bandwidth
}

func (f *File) newTopology(direction Direction) *Topology {
	return &Topology{owner: f, Direction: direction}
}

func (t *Topology) lastLink() *ListedLink { return &t.Links[len(t.Links)-1] }

func (t *Topology) addLink(r *Record) (err error) {
	if len(t.Links) == MaxLinks {
		return fmt.Errorf("more than the limit of %d links", MaxLinks)
	}
	r.units = r.units.or(t.units)
	link := ListedLink{From: r.Cells[FieldSrc], To: r.Cells[FieldDst], Direction: t.owner.linkDirection(r), Line: r.Line}
	if slices.Contains(backwardWords, strings.ToLower(r.Cells[FieldDirected])) {
		link.From, link.To = link.To, link.From
	}
	if link.Stated = r.Cells[FieldAmount] != ""; link.Stated {
		if link.Capacity, err = t.owner.Rate(r); err != nil {
			return fmt.Errorf("capacity %w", err)
		}
	}
	// Few commands need delays, so a bad one does not keep the network from being read.
	if link.Delay, err = t.owner.Delay(r); err != nil {
		t.owner.Warnf(r.Line, "the delay is left out: %w", err)
	}
	t.Links = append(t.Links, link)
	return nil
}

// addEdge adds a link whose fields stand among an edge's attributes.
func (t *Topology) addEdge(from, to string, attributes *syntax.Value, line int) error {
	if from == "" || to == "" {
		return errors.New("an edge needs a source and a target")
	}
	edge := new(syntax.Value)
	for _, attribute := range attributes.Items {
		if attribute.Text = strings.TrimSpace(attribute.Text); attribute.Text != "" {
			edge.Items = append(edge.Items, attribute)
		}
	}
	found, err := linkSchema.locate(syntax.KeysOf(edge))
	if err != nil {
		return err
	}
	r := Record{Line: line, units: found.units}
	for which, column := range found.columns {
		r.Cells[which] = edge.TextAt(column)
	}
	r.Cells[FieldSrc], r.Cells[FieldDst] = from, to
	if err := zooSpeedUnit(&r, edge, found); err != nil {
		return err
	}
	t.owner.warnUnreadAttributes(edge, found, line)
	return t.addLink(&r)
}

// speedUnits is where the Topology Zoo keeps the unit of an edge's LinkSpeed.
const speedUnits = "LinkSpeedUnits"

func zooSpeedUnit(r *Record, edge *syntax.Value, found layout) (err error) {
	if !found.has(FieldAmount) {
		return nil
	}
	key, unit := edge.Items[found.columns[FieldAmount]].Key, edge.TextOf(speedUnits)
	if strings.EqualFold(key, "LinkSpeedRaw") {
		r.units.rate = 1 // bit/s, whatever unit the user gives to other bare numbers
	}
	if unit == "" || !strings.EqualFold(key, "LinkSpeed") {
		return nil
	}
	if r.units.rate, err = network.ParseBandwidth("1 " + unit); err != nil {
		return fmt.Errorf("LinkSpeedUnits %s is not k, M, G or T", syntax.Quote(unit))
	}
	return nil
}

// readGraphAttributes takes the units that a graph states for all its links, as FNSS writes them.
func (t *Topology) readGraphAttributes(graph *syntax.Value) error {
	stated, found, err := t.owner.statedUnits(graph)
	t.units = t.units.or(stated)
	t.owner.warnUnreadAttributes(graph, found, int(graph.Line))
	return err
}

// linkDirection is what one link says of its own direction.
func (f *File) linkDirection(r *Record) Direction {
	oneWay, bothWays, kind := r.Cells[FieldDirected], r.Cells[FieldUndirected], r.Cells[FieldKind]
	switch {
	case slices.Contains(backwardWords, strings.ToLower(oneWay)):
		return Directed
	case oneWay != "" || bothWays != "":
		direction := cmp.Or(directionWords[strings.ToLower(oneWay)], directionWords[strings.ToLower(bothWays)].opposite())
		if direction == AsStated {
			f.Warnf(r.Line, "the direction %s is ignored; write directed or undirected", syntax.Quote(cmp.Or(oneWay, bothWays)))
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
	"none": Undirected, // DOT draws no arrow
}

// backwardWords say that a link runs only from its second node to its first.
var backwardWords = []string{"back", "backward", "reverse", "<-"}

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
		return AsStated, fmt.Errorf("directed is %s, not true or false", syntax.Quote(directed))
	}
	return direction, nil
}

// CountPairs counts the ordered pairs of nodes that links join, and those of them that lack their reverse.
func CountPairs(links []ListedLink) (pairs, oneWay int) {
	listed := make(map[[2]string]bool, len(links))
	for _, link := range links {
		if link.From != link.To {
			listed[[2]string{link.From, link.To}] = true
		}
	}
	for pair := range listed {
		if !listed[[2]string{pair[1], pair[0]}] {
			oneWay++
		}
	}
	return len(listed), oneWay
}
