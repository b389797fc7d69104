package syntax

import (
	"html"
	"regexp"
	"strings"
	"unicode"
)

// gmlParser reads the Graph Modelling Language: lists of keys and values, where
// a value is a number, a quoted string or a list in brackets.
type gmlParser struct {
	budget
	rest string
	line int
}

// ParseGML reads the text as the keys and values of a GML file.
func (f *Source) ParseGML() ([]Value, error) {
	p := gmlParser{budget: budget{Source: f}, rest: f.Text, line: 1}
	return p.pairs(0)
}

// pairs reads up to the closing bracket, or at depth 0 to the end of the file.
func (p *gmlParser) pairs(depth int) ([]Value, error) {
	var items []Value
	for opened := p.line; ; {
		p.skipBlanks()
		switch {
		case p.rest == "" && depth == 0:
			return items, nil
		case p.rest == "":
			return nil, p.Errorf(opened, `this "[" is never closed; the file may be cut short`)
		case p.rest[0] == ']' && depth > 0:
			p.take(1)
			return items, nil
		}
		item, err := p.pair(depth)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
}

func (p *gmlParser) pair(depth int) (v Value, err error) {
	if err := p.spend(p.line, depth); err != nil {
		return v, err
	}
	v = Value{Line: int32(p.line), Kind: Scalar, Key: p.word()}
	if v.Key == "" || strings.ContainsAny(v.Key[:1], "+-.0123456789") {
		found, _, _ := strings.Cut(v.Key+p.rest[:min(len(p.rest), 40)], "\n")
		return v, p.Errorf(p.line, "not valid GML: expected a key, found %s", Quote(found))
	}
	p.skipBlanks()
	switch {
	case strings.HasPrefix(p.rest, "["):
		p.take(1)
		v.Kind = Object
		v.Items, err = p.pairs(depth + 1)
	case strings.HasPrefix(p.rest, `"`):
		end := strings.IndexByte(p.rest[1:], '"')
		if end < 0 {
			return v, p.Errorf(p.line, "a quote is never closed")
		}
		v.Text = unescapeGML(p.take(end + 2)[1 : end+1])
	default:
		if v.Text = p.word(); v.Text == "" {
			return v, p.Errorf(int(v.Line), "not valid GML: %s has no value", Quote(v.Key))
		}
	}
	return v, err
}

var entity = regexp.MustCompile(`&#?\w+;`)

// unescapeGML resolves entities such as &amp; and &#252;. It needs their
// semicolon, since HTML's leniency would turn "R&D&copy" into "R&D©".
func unescapeGML(s string) string {
	if !strings.Contains(s, "&") {
		return s
	}
	return entity.ReplaceAllStringFunc(s, html.UnescapeString)
}

func (p *gmlParser) word() string {
	end := strings.IndexFunc(p.rest, func(r rune) bool { return unicode.IsSpace(r) || r == '[' || r == ']' || r == '"' })
	if end < 0 {
		end = len(p.rest)
	}
	return p.take(end)
}

func (p *gmlParser) skipBlanks() {
	for {
		p.take(len(p.rest) - len(strings.TrimLeftFunc(p.rest, unicode.IsSpace)))
		if !strings.HasPrefix(p.rest, "#") {
			return
		}
		comment, _, _ := strings.Cut(p.rest, "\n")
		p.take(len(comment))
	}
}

func (p *gmlParser) take(n int) string {
	taken := p.rest[:n]
	p.rest, p.line = p.rest[n:], p.line+strings.Count(taken, "\n")
	return taken
}
