package sim

import (
	"image/color"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/network"
)

const (
	plotWidth, plotHeight vg.Length = 520, 320
	margin                vg.Length = 12
)

// palette is Okabe and Ito's, which colour-blind readers can tell apart. Dashes take over where it runs out.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
}

func (c curve) Len() int                         { return len(c.points) }
func (c curve) XY(i int) (x, y float64)          { return c.points[i].x, c.points[i].y }
func (c curve) YError(i int) (low, high float64) { return c.points[i].ci95, c.points[i].ci95 }

func drawChart(w io.Writer, chart Chart) error {
	p, legend := plot.New(), plot.NewLegend()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = chart.title, chart.xLabel, chart.yLabel
	p.Title.Padding, p.X.Label.Padding, p.Y.Label.Padding = margin, margin/2, margin/2
	legend.Top, legend.Left, legend.Padding = true, true, 3
	for _, style := range []*draw.TextStyle{&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label, &legend.TextStyle} {
		style.Font.Variant = "Sans"
	}
	legend.TextStyle.Font.Size = 10
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 230}, color.Gray{Y: 230}
	p.Add(grid)
	for i, c := range chart.curves {
		line, err := addCurve(p, c, draw.LineStyle{Color: palette[i%len(palette)], Width: 1.5, Dashes: plotutil.Dashes(i / len(palette))})
		if err != nil {
			return err
		}
		legend.Add(text.Printable(c.label), line)
	}
	if p.Y.Min = 0; p.Y.Max <= 0 {
		p.Y.Max = 1
	}

	// The legend stands beside the plot, where it hides no curve.
	size := legend.Rectangle(draw.Canvas{}).Size()
	size.X *= 1.2 // a viewer may substitute a wider font
	svg := vgsvg.New(plotWidth+size.X+4*margin, max(plotHeight, size.Y+5*margin))
	page := draw.New(svg)
	page.SetColor(color.White)
	page.Fill(page.Path())
	p.Draw(draw.Crop(page, margin, -size.X-3*margin, margin, -margin))
	legend.Draw(draw.Crop(page, plotWidth+3*margin, 0, 0, -3*margin))
	_, err := svg.WriteTo(w)
	return err
}

func addCurve(p *plot.Plot, c curve, style draw.LineStyle) (*plotter.Line, error) {
	line, dots, err := plotter.NewLinePoints(c)
	if err != nil {
		return nil, err
	}
	line.LineStyle = style
	p.Add(line)
	if !c.marked {
		return line, nil
	}
	bars, err := plotter.NewYErrorBars(c)
	if err != nil {
		return nil, err
	}
	dots.Color, dots.Shape, bars.Color = style.Color, draw.CircleGlyph{}, style.Color
	p.Add(dots, bars)
	return line, nil
}

// roundTicks marks an axis at up to nine multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) []plot.Tick {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/4)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 8 {
			step *= factor
		}
	}
	var ticks []plot.Tick
	for n := math.Ceil(low/step - 1e-9); n <= high/step+1e-9 && len(ticks) < 9; n++ {
		value := min(max(n*step, low), high)
		label := strconv.FormatFloat(math.Abs(value), 'g', 6, 64)
		if step >= 1e5 {
			label = network.Bandwidth(math.Round(value)).String()
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: label})
	}
	return ticks
}
