package report

import (
	"encoding/xml"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/network"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

// picture is what the tests read of an SVG file.
type picture struct {
	Texts []string `xml:"text"`
	Nodes []string `xml:"circle>title"`
	Links []struct {
		Title string `xml:"title"`
		Paths []struct {
			Stroke string `xml:"stroke,attr"`
		} `xml:"path"`
	} `xml:"g"`
}

func draw(t *testing.T, plan *Plan) (p picture) {
	t.Helper()
	svg := output(t, plan.WriteSVG)
	if err := xml.Unmarshal([]byte(svg), &p); err != nil || strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
		t.Fatalf("broken picture (%v):\n%s", err, svg)
	}
	return p
}

func TestPictureShowsLoadAndKeepsNamesText(t *testing.T) {
	p := draw(t, examplePlan(t))
	if want := []string{"=a", "<b>&", `c\x1b`, "island"}; !slices.Equal(p.Nodes, want) || !slices.Contains(p.Texts, "<b>&") {
		t.Errorf("got nodes %q and texts %q", p.Nodes, p.Texts)
	}
	var got []string
	for _, link := range p.Links {
		got = append(got, link.Title+" "+link.Paths[0].Stroke)
	}
	want := []string{
		`c\x1b > <b>&: 40% of 20M (link 2) ` + loadScale[1].color,
		`=a > c\x1b: 80% of 10M (link 1) ` + loadScale[3].color,
		`=a > <b>&: 100% of 10M (link 0) ` + loadScale[4].color,
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

func TestPictureOfOneNode(t *testing.T) {
	graph := new(network.Graph)
	graph.AddNode("alone")
	if p := draw(t, NewPlan(netfile.NewInstance(pfar.Problem{Graph: graph}), pfar.Plan{})); len(p.Nodes) != 1 {
		t.Errorf("got nodes %q", p.Nodes)
	}
}

func TestPictureOfALargeNetworkSaysWhatItLeavesOut(t *testing.T) {
	p := draw(t, emptyPlan(t, maxMapNodes+1, 10))
	if len(p.Links) != 200 || !slices.Contains(p.Texts, "The map shows the 200 busiest of 4004 links.") {
		t.Errorf("got %d links and texts %q", len(p.Links), p.Texts)
	}
}

func TestLayoutOpensARing(t *testing.T) {
	const size, nodes = 100 + 100i, 12
	ring := new(network.Graph)
	for range nodes {
		ring.AddNode("")
	}
	for node := range network.NodeID(nodes) {
		ring.AddLink(node, (node+1)%nodes, 1)
	}
	for node, place := range layOut(ring, size) {
		if radius := cmplx.Abs(place - size/2); radius < 45 || radius > 55 {
			t.Errorf("node %d lies %.0f from the middle, want about 50", node, radius)
		}
	}
}
