package api

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/validate"
)

// decoder reads a body in one pass. Its errors are a *client.FieldError, whose
// field grows as it returns through objects and lists, or a syntax error.
type decoder struct{ *jsontext.Decoder }

// decode reads a body that holds one JSON value.
func decode(body []byte, read func(decoder) error) error {
	d := decoder{jsontext.NewDecoder(bytes.NewBuffer(body))}
	err := read(d)
	if err == nil {
		if _, err = d.ReadToken(); errors.Is(err, io.EOF) {
			return nil
		}
		return problemf(http.StatusBadRequest, `the body goes on after its JSON value; send a batch as {"flows": [...]}`)
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		line := 1 + bytes.Count(body[:min(int(syntax.ByteOffset), len(body))], []byte("\n"))
		return problemf(http.StatusBadRequest, "the body is not valid JSON: line %d: %.200s", line, strings.TrimPrefix(syntax.Error(), "jsontext: "))
	}
	if errors.Is(err, io.EOF) {
		return problemf(http.StatusBadRequest, "the body is empty; send a JSON object")
	}
	return err
}

var errNull = invalid("must not be null")

func invalid(format string, args ...any) error { return validate.Errorf("", format, args...) }

// within puts the name of the enclosing field, or "[3]", before that of a FieldError.
func within(outer string, err error) error {
	field, ok := errors.AsType[*client.FieldError](err)
	if !ok {
		return err
	}
	if field.Field != "" && field.Field[0] != '[' {
		outer += "."
	}
	return validate.Errorf(outer+field.Field, "%s", field.Message)
}

func indexName(i int) string { return "[" + strconv.Itoa(i) + "]" }

// token reads the next token, which must be of one of the kinds.
func (d decoder) token(kinds, expected string) (jsontext.Token, error) {
	token, err := d.ReadToken()
	switch {
	case err != nil || strings.IndexByte(kinds, byte(token.Kind())) >= 0:
		return token, err
	case token.Kind() == 'n':
		return token, errNull
	}
	return token, invalid("must be %s", expected)
}

// object calls member for each name, with the decoder at its value.
func (d decoder) object(member func(name string) error) error {
	if _, err := d.token("{", "a JSON object"); err != nil {
		return err
	}
	for d.PeekKind() != '}' {
		token, err := d.ReadToken()
		if err != nil {
			return err
		}
		name := token.String()
		// Many clients write null for a field that they leave out.
		if err := member(name); err != nil && !errors.Is(err, errNull) {
			return within(strings.ToValidUTF8(name[:min(len(name), 64)], ""), err)
		}
	}
	_, err := d.ReadToken()
	return err
}

func (d decoder) list(item func(i int) error) error {
	if _, err := d.token("[", "a list"); err != nil {
		return err
	}
	for i := 0; d.PeekKind() != ']'; i++ {
		if err := item(i); err != nil {
			return within(indexName(i), err)
		}
	}
	_, err := d.ReadToken()
	return err
}

// scalar returns the text of a string or a number. No good value is long, and errors quote it.
func (d decoder) scalar(kinds, expected string) (string, error) {
	token, err := d.token(kinds, expected)
	if err != nil {
		return "", err
	}
	s := token.String()
	if len(s) > validate.MaxNameBytes {
		return "", invalid("has %d bytes; the limit is %d", len(s), validate.MaxNameBytes)
	}
	return s, nil
}
