package netfile

import (
	"fmt"
	"strings"

	"github.com/sluice-sdn/sluice/network"
)

// Direction says which ways a listed link carries traffic.
type Direction int

const (
	// AsStated leaves it to the file. A CSV edge list states nothing: it is
	// directed if it lists some pair of nodes both ways.
	AsStated Direction = iota
	// Directed links run from their first node to their second.
	Directed
	// Undirected links become two directed ones, each with the full capacity.
	Undirected
)

// topology is a network as a file lists it, before any check.
type topology struct {
	nodes        []listedNode
	links        []listedLink
	direction    Direction
	impliesNodes bool // links may name nodes that are not listed
}

type listedNode struct {
	id, label string
	line      int
}

type listedLink struct {
	from, to  string
	capacity  network.Bandwidth
	stated    bool // whether it has a capacity
	direction Direction
	line      int
}

func (f *file) topology() (*topology, error) {
	switch f.format {
	case formatGraphML:
		return f.parseGraphML()
	case formatGML:
		return f.parseGML()
	case formatCSV:
		return f.tableTopology()
	}
	return f.documentTopology()
}

func (t *topology) addLink(r *record) (err error) {
	if len(t.links) == MaxLinks {
		return fmt.Errorf("more than the limit of %d links", MaxLinks)
	}
	link := listedLink{from: r.cells[fieldSrc], to: r.cells[fieldDst], line: r.line}
	if link.stated = r.cells[fieldAmount] != ""; link.stated {
		if link.capacity, err = parseRate(r.cells[fieldAmount], r.unit); err != nil {
			return fmt.Errorf("capacity %w", err)
		}
	}
	t.links = append(t.links, link)
	return nil
}

// directionOf reads the value of a "directed" attribute.
func directionOf(directed string) (Direction, error) {
	switch strings.ToLower(directed) {
	case "true", "1", "yes":
		return Directed, nil
	case "false", "0", "no":
		return Undirected, nil
	}
	return AsStated, fmt.Errorf("directed is %s, not true or false", quote(directed))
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

// inferDirection decides for an edge list. Whoever lists one pair both ways lists directions.
func (f *file) inferDirection(t *topology) Direction {
	switch pairs, oneWay := countPairs(t.links); oneWay {
	case 0:
	case pairs:
		f.warnf(0, "no pair of nodes is listed both ways, so each row is a link in both directions; say --edges directed or --edges undirected to decide yourself")
		return Undirected
	default:
		f.warnf(0, "some pairs of nodes are listed both ways, so each row is one direction, which leaves %d without a way back; say --edges directed or --edges undirected to decide yourself", oneWay)
	}
	return Directed
}
