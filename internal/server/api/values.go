package api

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/fields"
	"github.com/sluice-sdn/sluice/internal/validate"
	"github.com/sluice-sdn/sluice/network"
)

// structReader fills a struct of package client, by the same tags from
// which huma describes it. Huma's own decoding would turn a priority of 0 into
// the default, and cannot say what a good value looks like.
type structReader struct {
	value  reflect.Value
	fields []fields.Field
	given  []bool
}

func newStructReader(value reflect.Value) structReader {
	list := fields.Of(value.Type())
	return structReader{value, list, make([]bool, len(list))}
}

// member reads the value of the field with the name.
func (r structReader) member(d decoder, name string) error {
	i := slices.IndexFunc(r.fields, func(f fields.Field) bool { return f.Name == name })
	if i < 0 {
		return invalid("unknown field; the fields are %s", r.names())
	}
	if r.fields[i].ReadOnly {
		return d.SkipValue()
	}
	err := d.value(&r.fields[i], r.value.Field(i))
	r.given[i] = err == nil
	return err
}

func (r structReader) names() string {
	var names []string
	for _, f := range r.fields {
		if !f.ReadOnly {
			names = append(names, f.Name)
		}
	}
	return fields.Sentence(names, "and")
}

// missing blames the first required field that was not given.
func (r structReader) missing() error {
	for i := range r.fields {
		switch f := &r.fields[i]; {
		case r.given[i] || !f.Required:
		case r.value.Field(i).Kind() == reflect.Array:
			return validate.Errorf(f.Name, "%s", f.Hint)
		default:
			return validate.Errorf(f.Name, "is required%s", hint(f))
		}
	}
	return nil
}

func hint(f *fields.Field) string {
	if f.Hint == "" {
		return ""
	}
	return "; " + f.Hint
}

// record reads an object into a struct. Fields that are left out keep their values.
func (d decoder) record(to reflect.Value) error {
	r := newStructReader(to)
	if err := d.object(func(name string) error { return r.member(d, name) }); err != nil {
		return err
	}
	return r.missing()
}

// value reads a field, or an item of one. It stores nothing for a null.
func (d decoder) value(f *fields.Field, to reflect.Value) error {
	switch to := to.Addr().Interface().(type) {
	case *network.Bandwidth:
		return d.bandwidth(to)
	case *time.Duration:
		return d.duration(f, to)
	case *client.Seconds:
		return d.delay(f, to)
	case *client.Names:
		return d.names(to)
	case *bool:
		return d.boolean(to)
	}
	switch to.Kind() {
	case reflect.Struct:
		return d.record(to)
	case reflect.String:
		return d.text(f, to)
	case reflect.Array:
		return d.array(f, to)
	case reflect.Slice:
		return d.list(func(i int) error {
			to.Set(reflect.Append(to, reflect.Zero(to.Type().Elem())))
			return d.value(f, to.Index(i))
		})
	case reflect.Pointer:
		pointer := reflect.New(to.Type().Elem())
		err := d.value(f, pointer.Elem())
		if err == nil {
			to.Set(pointer)
		}
		return err
	}
	return d.integer(f, to)
}

// array reads a list of a fixed length, which the field's hint explains.
func (d decoder) array(f *fields.Field, to reflect.Value) error {
	length := 0
	err := d.list(func(i int) error {
		if i == to.Len() {
			return invalid("%s", f.Hint)
		}
		length++
		return d.value(f, to.Index(i))
	})
	if err == nil && length < to.Len() {
		return invalid("%s", f.Hint)
	}
	return err
}

func (d decoder) text(f *fields.Field, to reflect.Value) error {
	expected := "a string"
	if f.Choices != nil && d.PeekKind() != '"' {
		expected = fields.Sentence(f.Choices, "or")
	}
	s, err := d.scalar(`"`, expected)
	if err != nil {
		return err
	}
	if f.Choices != nil {
		s = strings.ToLower(s)
	}
	if f.Format == "ip-or-prefix" {
		if _, err := validate.End(s); err != nil {
			return invalid("%v", err)
		}
	}
	to.SetString(s)
	return nil
}

func (d decoder) names(to *client.Names) error {
	var names []string
	err := d.list(func(i int) error {
		if i == validate.MaxNames {
			return invalid("is beyond the limit of %d names", validate.MaxNames)
		}
		name, err := d.scalar(`"`, "a string")
		if err != nil {
			return err
		}
		if err := validate.Name(name); err != nil {
			return invalid("%v", err)
		}
		names = append(names, name)
		return nil
	})
	*to = client.NamesOf(names...)
	return err
}

func (d decoder) boolean(to *bool) error {
	token, err := d.token("tf", "true or false")
	if err == nil {
		*to = token.Bool()
	}
	return err
}

func (d decoder) integer(f *fields.Field, to reflect.Value) error {
	s, err := d.scalar("0", "a number")
	if err != nil {
		return err
	}
	// As a float, since some clients write 100 as 100.0.
	n, err := strconv.ParseFloat(s, 64)
	if err != nil || n != math.Trunc(n) || n < float64(f.Low) || n > float64(f.High) {
		return invalid("must be a whole number from %d to %d, not %s", f.Low, f.High, s)
	}
	fields.SetInteger(to, int64(n))
	return nil
}

func (d decoder) bandwidth(to *network.Bandwidth) error {
	s, err := d.scalar(`"0`, `a number of bit/s, or a string like "10M"`)
	if err != nil {
		return err
	}
	*to, err = fields.ParseRate(s)
	if err != nil {
		return invalid("%v", err)
	}
	return nil
}

func (d decoder) delay(f *fields.Field, to *client.Seconds) error {
	s, err := d.scalar(`"0`, `a number of seconds, or a string like "5ms"`)
	if err != nil || f.IsCleared(s) {
		return err
	}
	read := validate.Delay
	if f.Name == "max_delay" {
		read = validate.Bound
	}
	*to, err = read(s)
	if err != nil {
		return invalid("%v", err)
	}
	return nil
}

func (d decoder) duration(f *fields.Field, to *time.Duration) error {
	s, err := d.scalar(`"0`, fields.DurationForms)
	if err != nil || f.IsCleared(s) {
		return err
	}
	*to, err = fields.ParseDuration(s)
	switch {
	case errors.Is(err, fields.ErrDurationRange):
		return invalid("%v%s", err, hint(f))
	case err != nil:
		return invalid("%v", err)
	}
	return nil
}
