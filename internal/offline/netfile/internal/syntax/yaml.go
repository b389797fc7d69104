package syntax

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sluice-sdn/sluice/internal/text"
)

// ParseYAML reads the text as one YAML document.
func (f *Source) ParseYAML() (*Value, error) {
	if len(f.Text) > MaxParserBytes {
		return nil, f.Errorf(0, "larger than the limit of %d MiB for YAML; use JSON or CSV", MaxParserBytes>>20)
	}
	decoder := yaml.NewDecoder(strings.NewReader(f.Text))
	var document, second yaml.Node
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return nil, f.Errorf(0, "the file holds only comments")
	} else if err != nil {
		line, message := ExplainYAML(f.Text, err)
		return nil, f.Errorf(line, "%s", message)
	}
	if err := decoder.Decode(&second); !errors.Is(err, io.EOF) && (err != nil || second.Content[0].ShortTag() != "!!null") {
		return nil, f.Errorf(second.Line, "text follows the end of the first YAML document")
	}
	root, err := (&budget{Source: f}).fromYAML(document.Content[0], 0)
	return &root, err
}

var (
	yamlErrorStart = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
	tabIndented    = regexp.MustCompile(`(?m)^ *\t[ \t]*[^#\s]`)
)

// ExplainYAML adds to an error of the parser the slips that often cause it.
func ExplainYAML(content string, err error) (line int, message string) {
	message = err.Error()
	if parts := yamlErrorStart.FindStringSubmatch(message); parts != nil {
		message = message[len(parts[0]):]
		line, _ = strconv.Atoi(parts[1])
	}
	if at := tabIndented.FindStringIndex(content); at != nil {
		message += fmt.Sprintf(" (line %d is indented with a tab; YAML needs spaces)", 1+strings.Count(content[:at[0]], "\n"))
	}
	if before, _, found := strings.Cut(content, "\u00a0"); found {
		message += fmt.Sprintf(" (line %d has a no-break space, as pasted text often does)", 1+strings.Count(before, "\n"))
	}
	return max(line, 1), "not valid YAML: " + text.Printable(message)
}

// fromYAML expands aliases; the budget ends those that loop or multiply.
func (b *budget) fromYAML(node *yaml.Node, depth int) (Value, error) {
	v := Value{Line: int32(node.Line)}
	b.values += len(node.Value) / 16 // an alias may also repeat one long text
	if err := b.spend(node.Line, depth); err != nil {
		return v, err
	}
	switch node.Kind {
	case yaml.AliasNode:
		return b.fromYAML(node.Alias, depth+1)
	case yaml.MappingNode:
		return b.fromYAMLMapping(node, depth)
	case yaml.SequenceNode:
		v.Kind, v.Items = List, make([]Value, len(node.Content))
		for i, child := range node.Content {
			var err error
			if v.Items[i], err = b.fromYAML(child, depth+1); err != nil {
				return v, err
			}
		}
	default:
		if node.ShortTag() != "!!null" {
			v.Kind, v.Text = Scalar, node.Value
		}
	}
	return v, nil
}

func (b *budget) fromYAMLMapping(node *yaml.Node, depth int) (Value, error) {
	v := Value{Kind: Object, Line: int32(node.Line), Items: make([]Value, 0, len(node.Content)/2)}
	seen := map[string]bool{}
	var bases []Value
	for i := 0; i+1 < len(node.Content); i += 2 {
		key := node.Content[i]
		b.values += len(key.Value) / 16
		item, err := b.fromYAML(node.Content[i+1], depth+1)
		if err != nil {
			return v, err
		}
		switch merges := key.ShortTag() == "!!merge"; {
		case merges && item.Kind == List:
			bases = append(bases, item.Items...)
		case merges:
			bases = append(bases, item)
		case seen[key.Value]:
			return v, b.Errorf(key.Line, "the key %s is given twice", Quote(key.Value))
		default:
			item.Key, seen[key.Value] = key.Value, true
			v.Items = append(v.Items, item)
		}
	}
	last := 0
	for _, base := range bases {
		first := last + 1
		for _, item := range base.Items {
			if !seen[item.Key] {
				last = min(first+int(item.Layer), math.MaxUint16)
				seen[item.Key], item.Layer = true, uint16(last)
				v.Items = append(v.Items, item)
			}
		}
	}
	return v, nil
}
