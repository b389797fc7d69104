package netfile

import (
	"encoding/xml"
	"errors"
	"io"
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

func (e *element) attribute(name string) string {
	for _, attribute := range e.Attr {
		if attribute.Name.Local == name {
			return attribute.Value
		}
	}
	return ""
}

func (e *element) named(name string) []*element {
	return slices.DeleteFunc(slices.Clone(e.children), func(child *element) bool { return child.Name.Local != name })
}

// parseXML expands no entities of the document's own, and fetches nothing.
func (f *file) parseXML() (*element, error) {
	decoder := xml.NewDecoder(strings.NewReader(f.text))
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	limits := budget{file: f}
	open := []*element{{}}
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return open[0], nil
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
