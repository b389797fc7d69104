package formats

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

var spaceBrackets = strings.NewReplacer("(", " ( ", ")", " ) ")

// parseSNDlibNative reads sections such as "LINKS (", which hold an entry a line and end with ")".
func (f *File) parseSNDlibNative() (*sndlib, error) {
	n := new(sndlib)
	section, opened, depth := "", 0, 0
	for number, line := range contentLines(f.Text) {
		line, _, _ = strings.Cut(strings.ReplaceAll(line, "\t", " "), " #")
		line = strings.TrimSpace(line)
		words := strings.Fields(spaceBrackets.Replace(line))
		var err error
		switch {
		case section == "" && line[0] == '?':
		case section == "" && (len(words) < 2 || words[1] != "(" || len(words) > 2 && words[2] != ")"):
			err = fmt.Errorf(`expected a section such as "NODES (", found %s`, syntax.Quote(line))
		case section == "":
			section, opened, depth = strings.ToUpper(words[0]), number, bracketsOpened(line)
		case section == "ADMISSIBLE_PATHS":
			depth += bracketsOpened(line)
			n.hasPaths = n.hasPaths || len(words) > 1
		case line == ")":
			depth = 0
		default:
			err = n.addEntry(section, line, words, number)
		}
		if err != nil {
			return nil, f.Errorf(number, "not valid SNDlib: %w", err)
		}
		if len(n.nodes)+len(n.links)+len(n.demands) > MaxNodes+MaxLinks+MaxFlows {
			return nil, f.Errorf(number, "more than the limits of nodes, links and demands")
		}
		if depth <= 0 {
			section = ""
		}
	}
	if section != "" {
		return nil, f.Errorf(opened, "the section %s is never closed; the file may be cut short", syntax.Quote(section))
	}
	return n, nil
}

func (n *sndlib) addEntry(section, line string, words []string, number int) error {
	hasEnds := len(words) >= 5 && words[1] == "(" && words[4] == ")"
	switch section {
	case "META":
		if key, content, _ := strings.Cut(line, "="); strings.EqualFold(strings.TrimSpace(key), "unit") {
			n.unit = strings.TrimSpace(content)
		}
	case "NODES":
		if len(words) > 1 && (words[1] != "(" || words[len(words)-1] != ")") {
			return fmt.Errorf(`a node is "ID ( LONGITUDE LATITUDE )", not %s`, syntax.Quote(line))
		}
		n.nodes = append(n.nodes, ListedNode{ID: words[0], Line: number})
	case "LINKS":
		if !hasEnds || len(words) < 11 || len(words)%2 == 0 || words[9] != "(" || words[len(words)-1] != ")" {
			return fmt.Errorf(`a link is "ID ( SOURCE TARGET ) CAPACITY", three costs and "( MODULES )", not %s`, syntax.Quote(line))
		}
		link := sndlibLink{source: words[2], target: words[3], installed: words[5], line: number}
		for module := range slices.Chunk(words[10:len(words)-1], 2) {
			link.modules = append(link.modules, module[0])
		}
		n.links = append(n.links, link)
	case "DEMANDS":
		if !hasEnds || len(words) != 8 {
			return fmt.Errorf(`a demand is "ID ( SOURCE TARGET ) ROUTING_UNIT VALUE MAX_PATH_LENGTH", not %s`, syntax.Quote(line))
		}
		n.demands = append(n.demands, sndlibDemand{words[0], words[2], words[3], words[5], words[6], words[7], number})
	default:
		return fmt.Errorf("the section %s is unknown", syntax.Quote(section))
	}
	return nil
}

func bracketsOpened(line string) int { return strings.Count(line, "(") - strings.Count(line, ")") }
