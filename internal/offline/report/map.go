package report

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"unicode/utf8"

	"github.com/sluice-sdn/sluice/network"
)

const (
	mapCorner = complex(margin+52, 120)
	mapSize   = complex(panelLeft-2*(margin+52), pictureHeight-120-90)

	// A map of more than this is no longer readable, and slow to lay out.
	maxMapNodes, maxMapLinks = 1000, 10_000
)

// netMap is a graph with a place for each node.
type netMap struct {
	*canvas
	graph  *network.Graph
	places []point
	zoom   float64 // of lines and dots: 1 for a small network, less for a crowded one
}

func drawMap(c *canvas, graph *network.Graph, survey *loadSurvey) {
	loads := survey.worst
	if graph.NumNodes() > maxMapNodes || survey.linksUp > maxMapLinks {
		graph, loads = busiestPart(graph, loads)
		c.label(complex(margin, 84), "note", fmt.Sprintf("The map shows the %d busiest of %d links.", len(loads), survey.linksUp))
	}
	crowd := float64(max(graph.NumNodes(), len(loads)/4))
	m := netMap{c, graph, layOut(graph, mapSize), max(0.25, min(1, math.Sqrt(30/crowd)))}
	for i := range m.places {
		m.places[i] += mapCorner
	}
	m.drawLinks(loads)
	m.drawNodes(loads)
}

// busiestPart makes a small graph of the first links.
func busiestPart(graph *network.Graph, loads []linkLoad) (*network.Graph, []linkLoad) {
	part, kept := new(network.Graph), slices.Clone(loads[:min(len(loads), 200)])
	renumbered := map[network.NodeID]network.NodeID{}
	for i := range kept {
		for _, end := range []*network.NodeID{&kept[i].From, &kept[i].To} {
			if _, known := renumbered[*end]; !known {
				renumbered[*end] = part.AddNode(graph.Name(*end))
			}
			*end = renumbered[*end]
		}
		part.AddLink(kept[i].From, kept[i].To, kept[i].Capacity)
	}
	return part, kept
}

// drawLinks bends each link to its right, parallel ones further, and draws the busiest on top.
func (m netMap) drawLinks(loads []linkLoad) {
	widest := network.Bandwidth(1)
	for _, l := range loads {
		widest = max(widest, l.Capacity)
	}
	lanes := map[[2]network.NodeID]float64{}
	for _, l := range slices.Backward(loads) {
		from, to := m.places[l.From], m.places[l.To]
		ahead := cmplx.Rect(1, cmplx.Phase(to-from))
		right := ahead * 1i
		lane := lanes[[2]network.NodeID{l.From, l.To}]
		lanes[[2]network.NodeID{l.From, l.To}]++
		width := m.zoom * (1.5 + 3*math.Sqrt(float64(l.Capacity)/float64(widest)))
		aside, bend := scaled(right, 0.5+width/2), scaled(right, m.zoom*(7+20*lane))
		from, to = from+aside, to+aside
		middle := (from + to) / 2
		color := loadColor(l.share())

		m.printf(`<g><title>%s: %s of %s (link %d)</title>`, escape(l.name), percent(l.share()), rate(float64(l.Capacity)), l.id)
		m.printf(`<path d="M%s Q%s %s" fill="none" stroke="%s" stroke-width="%.1f"/>`, xy(from), xy(middle+bend), xy(to), color, width)
		if size := 2.4*width + 2; cmplx.Abs(to-from) > 5*size {
			// Half an arrowhead on the outer side leaves the opposite direction clear.
			base := middle + bend/2
			m.printf(`<path d="M%s L%s L%s Z" fill="%s"/>`, xy(base+scaled(ahead, size)), xy(base-scaled(ahead, size/3)+scaled(right, size*0.75)), xy(base-scaled(ahead, size/3)), color)
		}
		m.printf(`</g>`)
	}
}

// drawNodes labels as many nodes as have room, those at the worst bottlenecks first.
func (m netMap) drawNodes(loads []linkLoad) {
	const mostLabels = 70
	radius := 1.5 + 6*m.zoom
	rank := make([]int, len(m.places))
	for i, l := range slices.Backward(loads) {
		rank[l.From], rank[l.To] = len(loads)-i, len(loads)-i
	}
	nodes := make([]network.NodeID, len(m.places))
	for i, at := range m.places {
		nodes[i] = network.NodeID(i)
		m.printf(`<circle cx="%.1f" cy="%.1f" r="%.1f" fill="#fff" stroke="#1c2530" stroke-width="%.1f"><title>%s</title></circle>`,
			real(at), imag(at), radius, 0.5+1.2*m.zoom, escape(m.graph.Name(nodes[i])))
	}
	slices.SortStableFunc(nodes, func(a, b network.NodeID) int { return cmp.Compare(rank[b], rank[a]) })
	if len(nodes) > mostLabels {
		nodes = nodes[:mostLabels/3]
	}
	var taken []box
	for _, node := range nodes {
		name := shorten(m.graph.Name(node), 18)
		half := complex(3.4*float64(utf8.RuneCountInString(name))+1, 7)
		for _, side := range m.clearSides(node) {
			reach := complex(real(side)*(real(half)+radius+3), imag(side)*(imag(half)+radius+3))
			spot := box{m.places[node] + reach, half}
			if spot.onMap() && !slices.ContainsFunc(taken, spot.overlaps) {
				taken = append(taken, spot)
				m.label(spot.center+4i, "node", name)
				break
			}
		}
	}
}

// clearSides orders the four sides of a node by how little its links point there.
func (m netMap) clearSides(node network.NodeID) []point {
	crowding := func(side point) (sum float64) {
		for _, id := range slices.Concat(m.graph.Out(node), m.graph.In(node)) {
			link := m.graph.Link(id)
			toward := m.places[link.From+link.To-node] - m.places[node]
			sum += math.Exp(3 * math.Cos(cmplx.Phase(toward/side)))
		}
		return sum
	}
	sides := []point{-1i, 1i, 1, -1}
	slices.SortStableFunc(sides, func(a, b point) int { return cmp.Compare(crowding(a), crowding(b)) })
	return sides
}

type box struct{ center, half point }

func (b box) overlaps(other box) bool {
	apart, room := b.center-other.center, b.half+other.half
	return math.Abs(real(apart)) < real(room) && math.Abs(imag(apart)) < imag(room)
}

func (b box) onMap() bool { return real(b.center-b.half) > 4 && real(b.center+b.half) < panelLeft-4 }
