package netfile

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
	pending      []value // the items of the lists and objects still open
}

// parseJSON reads the text as one JSON document.
func (f *source) parseJSON() (*value, error) {
	p := jsonParser{budget: budget{source: f}, decoder: jsontext.NewDecoder(strings.NewReader(f.text)), line: 1}
	root, err := p.value(0)
	if err != nil {
		return nil, err
	}
	if rest := strings.TrimLeft(f.text[p.offset:], " \t\n"); rest != "" {
		p.advance(len(f.text) - len(rest))
		return nil, f.errorf(p.line, "text follows the end of the JSON document")
	}
	return &root, nil
}

func (p *jsonParser) value(depth int) (value, error) {
	token, err := p.next()
	if err != nil {
		return value{}, err
	}
	if err := p.spend(p.line, depth); err != nil {
		return value{}, err
	}
	v := value{line: int32(p.line)}
	switch token.Kind() {
	case 'n':
	case '[':
		v.kind = list
		v.items, err = p.items(']', depth)
	case '{':
		v.kind = object
		v.items, err = p.items('}', depth)
	default:
		v.kind, v.text = scalar, p.textOf(token)
	}
	return v, err
}

func (p *jsonParser) items(end jsontext.Kind, depth int) ([]value, error) {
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
		item.key = key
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
		p.advance(min(max(p.offset, int(syntax.ByteOffset)), len(p.text)))
		if err = syntax.Err; errors.Is(err, jsontext.ErrDuplicateName) {
			return token, p.errorf(p.line, "the key %s is given twice", quote(syntax.JSONPointer.LastToken()))
		}
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return token, p.errorf(p.line, "the JSON document is cut short")
	}
	return token, p.errorf(p.line, "not valid JSON: %s", text.Printable(err.Error()))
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
	p.spelling = p.text[p.offset:offset]
	p.line += strings.Count(p.spelling, "\n")
	p.offset = offset
}
