package formats

import (
	"errors"
	"regexp"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// edgeListTopology reads lines such as "a b {'capacity': 10}", as networkx's write_edgelist saves them.
func (f *File) edgeListTopology() (*Topology, error) {
	t := f.newTopology(AsStated)
	t.ImpliesNodes = true
	for number, line := range contentLines(f.Text) {
		if err := t.addEdgeLine(line, number); err != nil {
			return nil, f.Errorf(number, "%w", err)
		}
	}
	return t, nil
}

// numpyScalar is how numpy 2 prints its numbers.
var numpyScalar = regexp.MustCompile(`^np\.\w+\((.*)\)$`)

func (t *Topology) addEdgeLine(line string, number int) error {
	names, dictionary, hasData := strings.Cut(line, "{")
	names = strings.TrimSpace(names)
	separator := byte(' ')
	if strings.HasSuffix(names, ",") || strings.HasSuffix(names, ";") {
		separator = names[len(names)-1]
	} else if strings.Contains(names, "\t") {
		separator = '\t'
	}
	ends := splitPython(names, separator, false)
	dictionary, closed := strings.CutSuffix(dictionary, "}")
	switch {
	case len(ends) != 2:
		return errors.New("an edge is two nodes and {its data}; if names hold spaces, save the list with delimiter=','")
	case hasData && !closed:
		return errors.New(`the "{" is never closed`)
	}
	attributes := new(syntax.Value)
	for _, entry := range splitPython(dictionary, ',', true) {
		pair := splitPython(entry, ':', true)
		if len(pair) != 2 {
			return errors.New(syntax.Quote(entry) + " is not a key and its value")
		}
		if content := numpyScalar.ReplaceAllString(pair[1], "$1"); content != "None" {
			attributes.Items = append(attributes.Items, syntax.Value{Kind: syntax.Scalar, Key: strings.Trim(pair[0], `'"`), Text: strings.Trim(content, `'"`)})
		}
	}
	return t.addEdge(ends[0], ends[1], attributes, number)
}

// splitPython splits at a separator outside brackets, and outside quotes if they count. It drops empty parts.
func splitPython(s string, separator byte, quotes bool) (parts []string) {
	var open byte
	start, depth := 0, 0
	for i := 0; i <= len(s); i++ {
		switch {
		case i == len(s) || s[i] == separator && depth == 0 && open == 0:
			if part := strings.TrimSpace(s[start:i]); part != "" {
				parts = append(parts, part)
			}
			start = i + 1
		case open != 0 && s[i] == '\\' && i+1 < len(s):
			i++
		case open != 0:
			if s[i] == open {
				open = 0
			}
		case quotes && (s[i] == '\'' || s[i] == '"'):
			open = s[i]
		case strings.IndexByte("([{", s[i]) >= 0:
			depth++
		case strings.IndexByte(")]}", s[i]) >= 0:
			depth--
		}
	}
	return parts
}
