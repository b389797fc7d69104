package syntax

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/sluice-sdn/sluice/internal/text"
)

// jsonParser builds values from jsontext's tokens. Unlike encoding/json, that
// package refuses a repeated key and tells where each token stands.
type jsonParser struct {
	budget
	decoder      *jsontext.Decoder
	line, offset int
	spelling     string  // of the last token, with the blanks and punctuation before it
	pending      []Value // the items of the lists and objects still open
}

// ParseJSON reads the text as one JSON document.
func (f *Source) ParseJSON() (*Value, error) {
	p := jsonParser{budget: budget{Source: f}, decoder: jsontext.NewDecoder(strings.NewReader(f.Text)), line: 1}
	root, err := p.value(0)
	if err != nil {
		return nil, err
	}
	if rest := strings.TrimLeft(f.Text[p.offset:], " \t\n"); rest != "" {
		p.advance(len(f.Text) - len(rest))
		return nil, f.Errorf(p.line, "text follows the end of the JSON document")
	}
	return &root, nil
}

func (p *jsonParser) value(depth int) (Value, error) {
	token, err := p.next()
	if err != nil {
		return Value{}, err
	}
	if err := p.spend(p.line, depth); err != nil {
		return Value{}, err
	}
	v := Value{Line: int32(p.line)}
	switch token.Kind() {
	case 'n':
	case '[':
		v.Kind = List
		v.Items, err = p.items(']', depth)
	case '{':
		v.Kind = Object
		v.Items, err = p.items('}', depth)
	default:
		v.Kind, v.Text = Scalar, p.textOf(token)
	}
	return v, err
}

func (p *jsonParser) items(end jsontext.Kind, depth int) ([]Value, error) {
	start := len(p.pending)
	for p.decoder.PeekKind() != end {
		key := ""
		if end == '}' {
			token, err := p.next()
			if err != nil {
				return nil, err
			}
			key = p.textOf(token)
		}
		item, err := p.value(depth + 1)
		if err != nil {
			return nil, err
		}
		item.Key = key
		p.pending = append(p.pending, item)
	}
	items := slices.Clone(p.pending[start:])
	p.pending = p.pending[:start]
	_, err := p.next()
	return items, err
}

func (p *jsonParser) next() (jsontext.Token, error) {
	token, err := p.decoder.ReadToken()
	if err == nil {
		p.advance(int(p.decoder.InputOffset()))
		return token, nil
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		p.advance(min(max(p.offset, int(syntax.ByteOffset)), len(p.Text)))
		if err = syntax.Err; errors.Is(err, jsontext.ErrDuplicateName) {
			return token, p.Errorf(p.line, "the key %s is given twice", Quote(syntax.JSONPointer.LastToken()))
		}
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return token, p.Errorf(p.line, "the JSON document is cut short")
	}
	return token, p.Errorf(p.line, "not valid JSON: %s", text.Printable(err.Error()))
}

// textOf shares the file's memory where the last token holds no escape.
func (p *jsonParser) textOf(token jsontext.Token) string {
	if strings.IndexByte(p.spelling, '\\') >= 0 {
		return token.String()
	}
	if opening := strings.IndexByte(p.spelling, '"'); opening >= 0 {
		return p.spelling[opening+1 : len(p.spelling)-1]
	}
	return strings.TrimLeft(p.spelling, ":, \t\n")
}

func (p *jsonParser) advance(offset int) {
	p.spelling = p.Text[p.offset:offset]
	p.line += strings.Count(p.spelling, "\n")
	p.offset = offset
}
