package syntax

import (
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/internal/text"
)

// Element is a node of an XML document.
type Element struct {
	xml.StartElement
	Text     []byte
	Children []*Element
	Line     int
}

// Attribute is "" where the element has none of that name.
func (e *Element) Attribute(name string) string {
	for _, attribute := range e.Attr {
		if attribute.Name.Local == name {
			return attribute.Value
		}
	}
	return ""
}

// Named lists the children of one name.
func (e *Element) Named(name string) []*Element {
	return slices.DeleteFunc(slices.Clone(e.Children), func(child *Element) bool { return child.Name.Local != name })
}

// Find lists the elements that a path of names leads to.
func (e *Element) Find(path ...string) (found []*Element) {
	if len(path) == 0 {
		return []*Element{e}
	}
	for _, child := range e.Named(path[0]) {
		found = append(found, child.Find(path[1:]...)...)
	}
	return found
}

// TextAt is the text of the first element that a path leads to, or "".
func (e *Element) TextAt(path ...string) string {
	if found := e.Find(path...); len(found) > 0 {
		return strings.TrimSpace(string(found[0].Text))
	}
	return ""
}

// ParseXML returns the root element. It expands no entities of the document's own, and fetches nothing.
func (f *Source) ParseXML() (*Element, error) {
	if htmlStart.MatchString(f.Text) { // which is seldom valid XML
		return &Element{StartElement: xml.StartElement{Name: xml.Name{Local: "html"}}}, nil
	}
	decoder := xml.NewDecoder(strings.NewReader(f.Text))
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	limits := budget{Source: f}
	open := []*Element{{}}
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return f.onlyRoot(open[0].Children)
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, f.Errorf(syntax.Line, "not valid XML: %s", text.Printable(syntax.Msg))
		} else if err != nil {
			return nil, f.Errorf(line, "not valid XML: %s", text.Printable(err.Error()))
		}
		parent := open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			limits.values += 1 + len(token.Attr) // an element takes the room of several values
			if err := limits.spend(line, len(open)); err != nil {
				return nil, err
			}
			child := &Element{StartElement: token, Line: line}
			parent.Children, open = append(parent.Children, child), append(open, child)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if len(parent.Children) == 0 {
				parent.Text = append(parent.Text, token...)
			}
		}
	}
}

var htmlStart = regexp.MustCompile(`(?i)^\s*<(!doctype )?html`)

func (f *Source) onlyRoot(roots []*Element) (*Element, error) {
	switch {
	case len(roots) == 0:
		return nil, f.Errorf(0, "not valid XML: there is no element")
	case len(roots) > 1:
		return nil, f.Errorf(roots[1].Line, "text follows the end of the XML document")
	}
	return roots[0], nil
}
