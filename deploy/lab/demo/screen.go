package main

import (
	"fmt"
	"math"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/lab"
	"github.com/sluice-sdn/sluice/network"
)

// style is an ANSI graphic rendition.
type style int

const (
	bold   style = 1
	faint  style = 2
	red    style = 31
	green  style = 32
	yellow style = 33
)

// screen writes plain lines to a file, and colours and redraws on a terminal.
type screen struct {
	out          *os.File
	live, colour bool
}

func newScreen(out *os.File) *screen {
	const tableWidth = 80
	width, _, err := term.GetSize(int(out.Fd()))
	capable := err == nil && os.Getenv("TERM") != "dumb"
	// Lines that wrap cannot be redrawn in place.
	return &screen{out: out, live: capable && width >= tableWidth, colour: capable && os.Getenv("NO_COLOR") == ""}
}

func (s *screen) paint(with style, text string) string {
	if !s.colour {
		return text
	}
	return fmt.Sprintf("\x1b[%dm%s\x1b[0m", with, text)
}

func (s *screen) say(format string, args ...any) { fmt.Fprintf(s.out, format+"\n", args...) }

func (s *screen) heading(title string) { s.say("\n%s", s.paint(bold, title)) }

func (s *screen) event(with style, sign, format string, args ...any) {
	s.say("   %s %s", s.paint(with, sign), fmt.Sprintf(format, args...))
}

// row is a flow and what became of its packets.
type row struct {
	flow    client.Flow
	traffic lab.Result
}

// table is one scene's figures.
type table struct {
	*screen
	drawn int
}

func (s *screen) newTable() *table { return &table{screen: s} }

// show draws the rows over the last ones. A file gets only the final figures.
func (t *table) show(rows []row, final bool) {
	if !t.live && !final {
		return
	}
	if t.drawn > 0 {
		fmt.Fprintf(t.out, "\x1b[%dA\x1b[J", t.drawn)
	}
	t.say("\n%s", t.paint(faint, "     flow     priority  path           sent  arrived, in Mbit/s"))
	for _, r := range rows {
		path := fmt.Sprintf("%-12s", route(r.flow))
		if r.flow.State == client.Waiting {
			path = t.paint(yellow, "waiting     ")
		}
		t.say("     %-8s %8d  %s  %5.1f  %7.1f  %s", r.flow.ID, r.flow.Priority, path,
			megabits(r.traffic.Offered), megabits(r.traffic.Rate), t.bar(r.traffic))
	}
	t.drawn = len(rows) + 2
}

// bar has a cell for each Mbit/s sent: solid if it arrived, shaded if it was dropped.
func (s *screen) bar(traffic lab.Result) string {
	arrived := int(math.Round(megabits(traffic.Rate)))
	dropped := int(math.Round(megabits(traffic.Offered - traffic.Rate)))
	return s.paint(green, strings.Repeat("█", arrived)) + s.paint(red, strings.Repeat("░", dropped))
}

func megabits(rate network.Bandwidth) float64 { return float64(rate) / float64(network.Mbps) }
