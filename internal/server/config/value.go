package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// value is a YAML node that knows its field's name, so that it can report its own problems.
type value struct {
	node  *yaml.Node
	field string
	file  *file
}

// reader stores a value, or reports why it cannot.
type reader func(value)

// keys lists what a mapping may hold.
type keys map[string]reader

func (f *file) value(node *yaml.Node, field string) value {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	return value{node, field, f}
}

func (v value) child(node *yaml.Node, key string) value {
	return v.file.value(node, strings.TrimPrefix(v.field+"."+key, "."))
}

func (v value) isNull() bool { return v.node.Tag == "!!null" }

func (v value) failf(format string, args ...any) {
	if !v.file.full() {
		v.file.problems = append(v.file.problems, problem{v.node.Line, v.field, fmt.Sprintf(format, args...)})
	}
}

// passes reports err, if there is one.
func (v value) passes(err error) bool {
	if err != nil {
		v.failf("%v", err)
	}
	return err == nil
}

// at finds a key of a mapping. A key that is absent gets the mapping's line.
func (v value) at(key string) value {
	for _, pair := range pairs(v.node, map[*yaml.Node]bool{}) {
		if pair.key.Value == key {
			return v.child(pair.value, key)
		}
	}
	return v.child(v.node, key)
}

type pair struct{ key, value *yaml.Node }

// pairs lists a mapping's entries, then those that it takes from others with
// "<<". Each mapping is visited once, so that aliases cannot multiply the work.
func pairs(node *yaml.Node, visited map[*yaml.Node]bool) []pair {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	if node.Kind != yaml.MappingNode || visited[node] {
		return nil
	}
	visited[node] = true
	var own []pair
	var sources []*yaml.Node
	taken := map[string]bool{}
	for entry := range slices.Chunk(node.Content, 2) {
		switch key, value := entry[0], entry[1]; {
		case key.Tag == "!!merge" && value.Kind == yaml.SequenceNode:
			sources = append(sources, value.Content...)
		case key.Tag == "!!merge" && (value.Kind == yaml.AliasNode || value.Kind == yaml.MappingNode):
			sources = append(sources, value)
		default:
			own, taken[key.Value] = append(own, pair{key, value}), true
		}
	}
	for _, source := range sources {
		for _, merged := range pairs(source, visited) {
			if !taken[merged.key.Value] {
				own, taken[merged.key.Value] = append(own, merged), true
			}
		}
	}
	return own
}

// mapping reads every key, and reports whether all of them were good.
func (v value) mapping(known keys, required ...string) bool {
	before := len(v.file.problems)
	if v.node.Kind != yaml.MappingNode && !v.isNull() {
		v.failf("expected \"key: value\" entries, with keys among %s", strings.Join(slices.Sorted(maps.Keys(known)), ", "))
		return false
	}
	lines := map[string]int{}
	for _, pair := range pairs(v.node, map[*yaml.Node]bool{}) {
		name := pair.key.Value
		switch read, key := known[name], v.child(pair.key, name); {
		case v.file.full():
			return false
		case read == nil:
			key.failf("unknown key; %s", suggest(name, slices.Sorted(maps.Keys(known))))
		case lines[name] > 0:
			key.failf("already set on line %d", lines[name])
		default:
			lines[name] = pair.key.Line
			read(v.child(pair.value, name))
		}
	}
	if len(v.file.problems) > before {
		// A missing key is most likely the misspelt one that was just reported.
		return false
	}
	for _, name := range required {
		if lines[name] == 0 {
			v.at(name).failf("is required")
		}
	}
	return len(v.file.problems) == before
}

func listOf(read reader) reader {
	return func(v value) {
		if v.node.Kind != yaml.SequenceNode && !v.isNull() {
			v.failf("expected a list: start each entry with \"- \"")
			return
		}
		for i, item := range v.node.Content {
			if !v.file.full() {
				read(v.file.value(item, fmt.Sprintf("%s[%d]", v.field, i)))
			}
		}
	}
}
