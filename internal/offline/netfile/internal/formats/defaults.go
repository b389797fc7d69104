package formats

import (
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// givenFields are those that an element has a value for, so that no default may set them under another name.
type givenFields [numFields]bool

// inherited returns the defaults that an element's own values leave in force.
func (s *schema) inherited(defaults, own []syntax.Value) []syntax.Value {
	if len(defaults) == 0 || len(own) == 0 {
		return defaults
	}
	var given givenFields
	given.note(s, own)
	return given.without(s, defaults)
}

// merged returns an object without the members that YAML merged into it and that nearer ones override.
func (s *schema) merged(object *syntax.Value) *syntax.Value {
	rest := object.Items
	if len(rest) == 0 || rest[len(rest)-1].Layer == 0 {
		return object
	}
	var given givenFields
	kept := *object
	kept.Items = nil
	for len(rest) > 0 {
		size := 1
		for size < len(rest) && rest[size].Layer == rest[0].Layer {
			size++
		}
		layer := given.without(s, rest[:size])
		given.note(s, layer)
		kept.Items, rest = append(kept.Items, layer...), rest[size:]
	}
	return &kept
}

func (g *givenFields) note(s *schema, values []syntax.Value) {
	for _, v := range values {
		if which, known := s.fieldSetBy(v); known {
			g[which] = true
		}
	}
	// A unit that comes with a value is the element's own too.
	element := &syntax.Value{Items: values}
	found, _ := s.locate(syntax.KeysOf(element))
	if element.TextAt(found.columns[FieldAmount]) != "" {
		r := Record{units: found.units}
		_ = zooSpeedUnit(&r, element, found) // reading the element reports a bad unit
		g[FieldAmount], g[FieldUnit] = true, g[FieldUnit] || r.units.rate > 0
	}
	if element.TextAt(found.columns[FieldDelay]) != "" && found.units.delay > 0 {
		g[FieldDelayUnit] = true
	}
}

func (g *givenFields) without(s *schema, defaults []syntax.Value) []syntax.Value {
	return slices.DeleteFunc(slices.Clone(defaults), func(v syntax.Value) bool {
		which, known := s.fieldSetBy(v)
		return known && g[which]
	})
}

// fieldSetBy takes all ways to state a direction for one field. Values such as type=fibre and unit=sales set none.
func (s *schema) fieldSetBy(v syntax.Value) (which Field, known bool) {
	name, _ := splitHeading(v.Key)
	value := strings.TrimSpace(v.Text)
	which = Field(slices.IndexFunc(s.names[:], func(names []string) bool { return slices.Contains(names, name) }))
	if which < 0 || value == "" && v.Kind != syntax.List {
		return 0, false
	}
	switch word := strings.ToLower(value); which {
	case FieldDirected, FieldUndirected:
		return FieldDirected, directionWords[word] != AsStated || slices.Contains(backwardWords, word)
	case FieldKind:
		return FieldDirected, word == "directed" || word == "undirected"
	case FieldUnit:
		_, err := parseRateUnit(value)
		return which, err == nil || looksLikeRate.MatchString(value)
	default:
		return which, true
	}
}
