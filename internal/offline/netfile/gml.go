package netfile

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

func (f *file) parseGML() (*topology, error) {
	p := gmlParser{budget: budget{file: f}, rest: f.text, line: 1}
	items, err := p.pairs(0)
	if err != nil {
		return nil, err
	}
	var graph *value
	for i := range items {
		if item := &items[i]; strings.EqualFold(item.key, "graph") && item.kind == object {
			if graph != nil {
				return nil, f.errorf(int(item.line), "a second graph; give one network a file")
			}
			graph = item
		}
	}
	if graph == nil {
		return nil, f.errorf(0, "not GML: there is no graph [ … ]")
	}
	return f.gmlTopology(graph)
}

func (f *file) gmlTopology(graph *value) (t *topology, err error) {
	t = &topology{direction: Undirected}
	for i := range graph.items {
		item := &graph.items[i]
		line := int(item.line)
		switch strings.ToLower(item.key) {
		case "directed":
			t.direction, err = directionOf(item.text)
		case "node":
			if item.textOf("isGroup") != "1" { // yEd's frame around other nodes
				t.nodes = append(t.nodes, listedNode{id: item.textOf("id"), label: item.textOf("label", "name"), line: line})
			}
		case "edge":
			err = t.addEdge(item.textOf("source"), item.textOf("target"), item, line)
		}
		if err != nil {
			return nil, f.errorf(line, "%w", err)
		}
	}
	return t, nil
}

// pairs reads up to the closing bracket, or at depth 0 to the end of the file.
func (p *gmlParser) pairs(depth int) ([]value, error) {
	var items []value
	for opened := p.line; ; {
		p.skipBlanks()
		switch {
		case p.rest == "" && depth == 0:
			return items, nil
		case p.rest == "":
			return nil, p.errorf(opened, `this "[" is never closed; the file may be cut short`)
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

func (p *gmlParser) pair(depth int) (v value, err error) {
	if err := p.spend(p.line, depth); err != nil {
		return v, err
	}
	v = value{line: int32(p.line), kind: scalar, key: p.word()}
	if v.key == "" || startsAsNumber(v.key) {
		found, _, _ := strings.Cut(v.key+p.rest[:min(len(p.rest), 40)], "\n")
		return v, p.errorf(p.line, "not valid GML: expected a key, found %s", quote(found))
	}
	p.skipBlanks()
	switch {
	case strings.HasPrefix(p.rest, "["):
		p.take(1)
		v.kind = object
		v.items, err = p.pairs(depth + 1)
	case strings.HasPrefix(p.rest, `"`):
		end := strings.IndexByte(p.rest[1:], '"')
		if end < 0 {
			return v, p.errorf(p.line, "a quote is never closed")
		}
		v.text = unescapeGML(p.take(end + 2)[1 : end+1])
	default:
		if v.text = p.word(); v.text == "" {
			return v, p.errorf(int(v.line), "not valid GML: %s has no value", quote(v.key))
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
