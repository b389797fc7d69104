// Package fields reads the tags of the API's request types, so that a field is
// declared once, in package client. From there huma describes it, the API decodes
// it, the command line gives it a flag, and a policy's match gives it a key.
//
// The tags are huma's (json, doc, required, readOnly, format, enum, minimum and
// maximum), hint, which adds advice to an error, and clears.
package fields

import (
	"fmt"
	"iter"
	"math"
	"reflect"
	"strconv"
	"strings"
	"sync"
)

// Field describes one field of a struct.
type Field struct {
	// Name is the field's name in JSON and YAML.
	Name              string
	Doc, Format, Hint string
	Required          bool
	// ReadOnly fields are the controller's to fill in.
	ReadOnly bool
	// Clears is set for a time of which 0 means none.
	Clears  bool
	Choices []string
	// Low and High bound an integer.
	Low, High int64
}

var described sync.Map // of reflect.Type to []Field

// Of lists the fields of a struct type, in their order.
func Of(t reflect.Type) []Field {
	if known, ok := described.Load(t); ok {
		return known.([]Field)
	}
	var list []Field
	for field := range t.Fields() {
		list = append(list, describe(field))
	}
	described.Store(t, list)
	return list
}

// In yields each field of a struct, or of a pointer to one, with its value.
func In(record any) iter.Seq2[*Field, reflect.Value] {
	return func(yield func(*Field, reflect.Value) bool) {
		value := reflect.Indirect(reflect.ValueOf(record))
		list := Of(value.Type())
		for i := range list {
			if !yield(&list[i], value.Field(i)) {
				return
			}
		}
	}
}

// Given writes the fields that are not left out, as in "dst_port=5001".
func Given(record any) []string {
	var given []string
	for field, value := range In(record) {
		if !value.IsZero() {
			given = append(given, fmt.Sprintf("%s=%v", field.Name, reflect.Indirect(value)))
		}
	}
	return given
}

func describe(field reflect.StructField) Field {
	tag := field.Tag
	name, options, _ := strings.Cut(tag.Get("json"), ",")
	f := Field{
		Name: name, Doc: tag.Get("doc"), Format: tag.Get("format"), Hint: tag.Get("hint"),
		Required: options == "" && tag.Get("required") != "false",
		ReadOnly: tag.Get("readOnly") == "true",
		Clears:   tag.Get("clears") == "true",
		Low:      bound(tag.Get("minimum"), 0),
		High:     bound(tag.Get("maximum"), largest(field.Type)),
	}
	if choices := tag.Get("enum"); choices != "" {
		f.Choices = strings.Split(choices, ",")
	}
	return f
}

func bound(tag string, otherwise int64) int64 {
	if tag == "" {
		return otherwise
	}
	n, err := strconv.ParseInt(tag, 10, 64)
	if err != nil {
		panic(err) // A tag is a constant, so any test would have met this.
	}
	return n
}

func largest(t reflect.Type) int64 {
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice:
		return largest(t.Elem())
	case reflect.Uint8, reflect.Uint16, reflect.Uint32:
		return 1<<t.Bits() - 1
	}
	return math.MaxInt64
}

// SetInteger stores n in a signed or an unsigned field.
func SetInteger(to reflect.Value, n int64) { to.Set(reflect.ValueOf(n).Convert(to.Type())) }

// Sentence joins words as in "a, b or c".
func Sentence(words []string, conjunction string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}

// IsCleared reports whether a text takes the field's time away.
func (f *Field) IsCleared(text string) bool {
	seconds, err := ParseDelay(text)
	return f.Clears && err == nil && seconds == 0
}
