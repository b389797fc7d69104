package netfile

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/sluice-sdn/sluice/internal/text"
)

// parseYAML reads the text as one YAML document.
func (f *source) parseYAML() (*value, error) {
	if len(f.text) > maxParserBytes {
		return nil, f.errorf(0, "larger than the limit of %d MiB for YAML; use JSON or CSV", maxParserBytes>>20)
	}
	decoder := yaml.NewDecoder(strings.NewReader(f.text))
	var document, second yaml.Node
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return nil, f.errorf(0, "the file holds only comments")
	} else if err != nil {
		line, message := explainYAML(f.text, err)
		return nil, f.errorf(line, "%s", message)
	}
	if err := decoder.Decode(&second); !errors.Is(err, io.EOF) && (err != nil || second.Content[0].ShortTag() != "!!null") {
		return nil, f.errorf(second.Line, "text follows the end of the first YAML document")
	}
	root, err := (&budget{source: f}).fromYAML(document.Content[0], 0)
	return &root, err
}

var (
	yamlErrorStart = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
	tabIndented    = regexp.MustCompile(`(?m)^ *\t[ \t]*[^#\s]`)
)

// explainYAML adds to an error of the parser the slips that often cause it.
func explainYAML(content string, err error) (line int, message string) {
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
func (b *budget) fromYAML(node *yaml.Node, depth int) (value, error) {
	v := value{line: int32(node.Line)}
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
		v.kind, v.items = list, make([]value, len(node.Content))
		for i, child := range node.Content {
			var err error
			if v.items[i], err = b.fromYAML(child, depth+1); err != nil {
				return v, err
			}
		}
	default:
		if node.ShortTag() != "!!null" {
			v.kind, v.text = scalar, node.Value
		}
	}
	return v, nil
}

func (b *budget) fromYAMLMapping(node *yaml.Node, depth int) (value, error) {
	v := value{kind: object, line: int32(node.Line), items: make([]value, 0, len(node.Content)/2)}
	seen := map[string]bool{}
	var bases []value
	for i := 0; i+1 < len(node.Content); i += 2 {
		key := node.Content[i]
		b.values += len(key.Value) / 16
		item, err := b.fromYAML(node.Content[i+1], depth+1)
		if err != nil {
			return v, err
		}
		switch merges := key.ShortTag() == "!!merge"; {
		case merges && item.kind == list:
			bases = append(bases, item.items...)
		case merges:
			bases = append(bases, item)
		case seen[key.Value]:
			return v, b.errorf(key.Line, "the key %s is given twice", quote(key.Value))
		default:
			item.key, seen[key.Value] = key.Value, true
			v.items = append(v.items, item)
		}
	}
	for _, base := range bases {
		for _, item := range base.items {
			if !seen[item.key] {
				seen[item.key] = true
				v.items = append(v.items, item)
			}
		}
	}
	return v, nil
}
