package console

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/internal/text"
	"github.com/sluice-sdn/sluice/network"
)

// page gathers output, so that there is one write that can fail.
type page struct{ bytes.Buffer }

func (p *page) linef(format string, args ...any) {
	p.WriteString(text.Printable(fmt.Sprintf(format, args...)) + "\n")
}

// table leaves a blank line between itself and what came before.
func (p *page) table(t *text.Table) {
	if p.Len() > 0 {
		p.WriteByte('\n')
	}
	var aligned strings.Builder
	_ = t.Write(&aligned) // A Builder cannot fail.
	for line := range strings.Lines(aligned.String()) {
		p.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
}

func (p *page) send(w io.Writer) error {
	_, err := p.WriteTo(w)
	return err
}

func route(switches []string) string {
	if len(switches) == 0 {
		return "-"
	}
	return strings.Join(switches, " > ")
}

// roughly keeps three digits of a measured rate.
func roughly(rate network.Bandwidth) network.Bandwidth {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(float64(rate), 'e', 2, 64), 64)
	return network.Bandwidth(rounded)
}

// Percent writes a part of a whole, or "-" where there is no whole.
func Percent[T ~int | ~int64 | ~uint64](part, whole T) string {
	if whole == 0 {
		return "-"
	}
	return fmt.Sprintf("%.1f%%", 100*float64(part)/float64(whole))
}

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}
