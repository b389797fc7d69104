package report

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/network"
)

// The picture, in pixels: a map on the left, and a panel of figures on the right.
const (
	pictureWidth, pictureHeight = 1280, 800
	margin                      = 28
	panelWidth                  = 300
	panelLeft                   = pictureWidth - margin - panelWidth
)

const styleSheet = `text{font-family:system-ui,"Segoe UI",Helvetica,Arial,sans-serif;font-size:12px;fill:#1c2530}
.title{font-size:20px;font-weight:600}.heading{font-size:13px;font-weight:600}.note{fill:#5b6773}.end{text-anchor:end}
.node{text-anchor:middle;stroke:#fff;stroke-width:3px;stroke-linejoin:round;paint-order:stroke}`

// loadScale gets darker as it gets warmer, so that it also reads in grey and without red-green vision.
var loadScale = []struct {
	below         float64
	color, legend string
}{
	{1e-18, "#d5dae0", "idle"},
	{0.5, "#8ec1e3", "under 50%"},
	{0.8, "#edb230", "50 to 80%"},
	{0.95, "#e56b1f", "80 to 95%"},
	{2, "#a3162b", "95% or more"},
}

func loadColor(share float64) string {
	step := 0
	for step < len(loadScale)-1 && share >= loadScale[step].below {
		step++
	}
	return loadScale[step].color
}

// WriteSVG draws the load of each link on a map of the network, beside the figures of the summary.
func (p *Plan) WriteSVG(w io.Writer) error {
	survey := p.surveyed()
	var c canvas
	c.printf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" width="%[1]d" height="%[2]d" role="img">`, pictureWidth, pictureHeight)
	c.printf(`<title>Link load. %s</title>`, escape(p.headline()))
	c.printf(`<style>%s</style>`, styleSheet)
	c.printf(`<rect width="100%%" height="100%%" fill="#fff"/>`)
	c.label(complex(margin, 42), "title", p.headline())
	drawMap(&c, p.instance.Graph, survey)
	drawLegend(&c)
	at := p.drawBands(&c, complex(panelLeft, 110))
	drawBottlenecks(&c, at+24i, p.instance.Graph, survey.worst)
	c.label(complex(margin, 64), "note", strings.TrimSpace(p.quality()+" "+survey.sampleNote()))
	c.printf(`</svg>`)
	_, err := io.WriteString(w, c.String())
	return err
}

func drawLegend(c *canvas) {
	at := complex(margin, pictureHeight-margin)
	for _, step := range loadScale {
		c.bar(at-7i, 22+6i, step.color)
		c.label(at+28, "note", step.legend)
		at += complex(float64(48+7*len(step.legend)), 0)
	}
	c.label(at+12, "note", "A line for each direction; wider lines have more capacity.")
}

// drawBands returns where the panel goes on.
func (p *Plan) drawBands(c *canvas, at point) point {
	c.label(at, "heading", "Flows admitted, by priority")
	for _, b := range p.bands() {
		at += 22i
		c.label(at+76, "end", shorten(b.label(), 13))
		c.gauge(at+84-10i, 126+11i, float64(b.admitted)/float64(b.flows), "#35618f")
		c.label(at+panelWidth, "note end", fmt.Sprintf("%d of %d", b.admitted, b.flows))
	}
	return at + 22i
}

func drawBottlenecks(c *canvas, at point, graph *network.Graph, loads []linkLoad) {
	const rowHeight = 40
	worst, blocking := bottlenecks(loads, min(maxBottlenecks, int(pictureHeight-2*margin-imag(at))/rowHeight))
	heading := "Fullest links"
	if blocking {
		heading = "Bottlenecks"
		c.label(at+panelWidth, "note end", "flows blocked")
	}
	c.label(at, "heading", heading)
	at += 24i
	for _, l := range worst {
		c.label(at, "", shorten(graph.Name(l.From), 18)+" → "+shorten(graph.Name(l.To), 18))
		if blocking {
			c.label(at+panelWidth, "end", strconv.Itoa(l.blockedFlows))
		}
		c.gauge(at+8i, 160+7i, l.share(), loadColor(l.share()))
		c.label(at+168+16i, "note", percent(l.share())+" of "+rate(float64(l.Capacity)))
		at += rowHeight * 1i
	}
}
