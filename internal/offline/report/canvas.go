package report

import (
	"fmt"
	"html"
	"strings"

	"github.com/sluice-sdn/sluice/internal/text"
)

// canvas collects SVG elements.
type canvas struct{ strings.Builder }

func (c *canvas) printf(format string, args ...any) { fmt.Fprintf(c, format+"\n", args...) }

// label writes text in one of the classes of the style sheet.
func (c *canvas) label(at point, class, content string) {
	c.printf(`<text x="%.1f" y="%.1f" class="%s">%s</text>`, real(at), imag(at), class, escape(content))
}

func (c *canvas) bar(at, size point, fill string) {
	c.printf(`<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="2" fill="%s"/>`, real(at), imag(at), real(size), imag(size), fill)
}

// gauge is a bar that is filled to a share.
func (c *canvas) gauge(at, size point, share float64, fill string) {
	c.bar(at, size, "#e8ebef")
	c.bar(at, complex(real(size)*share, imag(size)), fill)
}

func xy(p point) string { return fmt.Sprintf("%.1f,%.1f", real(p), imag(p)) }

// escape keeps a name text. XML cannot hold control characters even as entities.
func escape(s string) string { return html.EscapeString(text.Printable(s)) }

func shorten(s string, most int) string {
	if runes := []rune(s); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return s
}
