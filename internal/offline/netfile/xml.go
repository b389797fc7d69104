package netfile

import (
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/internal/text"
)

// element is a node of an XML document.
type element struct {
	xml.StartElement
	text     []byte
	children []*element
	line     int
}

// attribute is "" where the element has none of that name.
func (e *element) attribute(name string) string {
	for _, attribute := range e.Attr {
		if attribute.Name.Local == name {
			return attribute.Value
		}
	}
	return ""
}

// named lists the children of one name.
func (e *element) named(name string) []*element {
	return slices.DeleteFunc(slices.Clone(e.children), func(child *element) bool { return child.Name.Local != name })
}

// find lists the elements that a path of names leads to.
func (e *element) find(path ...string) (found []*element) {
	if len(path) == 0 {
		return []*element{e}
	}
	for _, child := range e.named(path[0]) {
		found = append(found, child.find(path[1:]...)...)
	}
	return found
}

// textAt is the text of the first element that a path leads to, or "".
func (e *element) textAt(path ...string) string {
	if found := e.find(path...); len(found) > 0 {
		return strings.TrimSpace(string(found[0].text))
	}
	return ""
}

// parseXML returns the root element. It expands no entities of the document's own, and fetches nothing.
func (f *source) parseXML() (*element, error) {
	if htmlStart.MatchString(f.text) { // which is seldom valid XML
		return &element{StartElement: xml.StartElement{Name: xml.Name{Local: "html"}}}, nil
	}
	decoder := xml.NewDecoder(strings.NewReader(f.text))
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	limits := budget{source: f}
	open := []*element{{}}
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return f.onlyRoot(open[0].children)
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, f.errorf(syntax.Line, "not valid XML: %s", text.Printable(syntax.Msg))
		} else if err != nil {
			return nil, f.errorf(line, "not valid XML: %s", text.Printable(err.Error()))
		}
		parent := open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			limits.values += 1 + len(token.Attr) // an element takes the room of several values
			if err := limits.spend(line, len(open)); err != nil {
				return nil, err
			}
			child := &element{StartElement: token, line: line}
			parent.children, open = append(parent.children, child), append(open, child)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if len(parent.children) == 0 {
				parent.text = append(parent.text, token...)
			}
		}
	}
}

var htmlStart = regexp.MustCompile(`(?i)^\s*<(!doctype )?html`)

func (f *source) onlyRoot(roots []*element) (*element, error) {
	switch {
	case len(roots) == 0:
		return nil, f.errorf(0, "not valid XML: there is no element")
	case len(roots) > 1:
		return nil, f.errorf(roots[1].line, "text follows the end of the XML document")
	}
	return roots[0], nil
}
