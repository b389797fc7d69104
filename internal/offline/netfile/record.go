package netfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/sluice-sdn/sluice/network"
)

// field is a column of a table, or a key of an object.
type field int

const (
	fieldID field = iota
	fieldSrc
	fieldDst
	fieldAmount // a link's capacity, a flow's bandwidth or a demand's load
	fieldPriority
	fieldClass
	fieldPath
	fieldLinks
	numFields
)

// record is one link, flow or demand, whatever the format it came in.
type record struct {
	line  int
	index int // in its JSON or YAML list, whose items may share a line; -1 in a table
	cells [numFields]string
	unit  network.Bandwidth // of an amount that states none
	// The running path of a flow, where a document lists it.
	path, links []value
}

// schema says what the records of a list are, and how people name their fields.
type schema struct {
	noun string
	// lists are the keys under which a document holds the records.
	lists []string
	// names go from the usual to the far-fetched, which only count where no better one stands.
	names      [numFields][]string
	required   []field
	headerless []field
}

var (
	srcNames = []string{"src", "from", "source", "origin", "ingress", "sourcenode", "srcnode", "fromnode", "node1", "nodea", "aend"}
	dstNames = []string{"dst", "to", "target", "destination", "dest", "egress", "targetnode", "destinationnode", "dstnode", "tonode", "node2", "nodeb", "bend", "zend"}

	linkSchema = &schema{
		noun: "link", lists: []string{"links", "edges"},
		names: [numFields][]string{
			fieldSrc: srcNames, fieldDst: dstNames,
			fieldAmount: {"capacity", "linkspeedraw", "bandwidth", "speed", "linkcapacity", "linkspeed", "cap", "bw"},
		},
		required:   []field{fieldSrc, fieldDst},
		headerless: []field{fieldSrc, fieldDst, fieldAmount},
	}
	flowSchema = &schema{
		noun: "flow", lists: []string{"flows"},
		names: [numFields][]string{
			fieldID: {"id", "flowid", "flow", "name"}, fieldSrc: srcNames, fieldDst: dstNames,
			fieldAmount: {"bandwidth", "bw", "rate", "demand"}, fieldPriority: {"priority", "prio"},
			fieldPath: {"path"}, fieldLinks: {"links"},
		},
		required:   []field{fieldSrc, fieldDst, fieldAmount, fieldPriority},
		headerless: []field{fieldID, fieldSrc, fieldDst, fieldAmount, fieldPriority},
	}
	demandSchema = &schema{
		noun: "demand", lists: []string{"traffic", "demands"},
		names: [numFields][]string{
			fieldSrc: srcNames, fieldDst: dstNames,
			fieldAmount: {"load", "traffic", "demand", "erlangs", "erlang", "volume", "rate", "bandwidth", "bw"}, fieldClass: {"class"},
		},
		required:   []field{fieldSrc, fieldDst, fieldAmount},
		headerless: []field{fieldSrc, fieldDst, fieldAmount, fieldClass},
	}
)

// layout says where the fields stand among the headings of a table or the keys of an object.
type layout struct {
	columns [numFields]int // -1 where absent
	unit    network.Bandwidth
}

func (l layout) has(f field) bool { return l.columns[f] >= 0 }

// isHeader also accepts a header that lacks one end, so that the error can say which.
func (l layout) isHeader() bool {
	src, dst := l.has(fieldSrc), l.has(fieldDst)
	return src && dst || (src || dst) && l.has(fieldAmount)
}

// harmless are the headings that plans, pandas and networkx add, and which change no meaning.
var harmless = []string{"", "id", "key", "name", "label", "outcome", "unnamed0"}

// warnUnused names the headings that nothing reads: one may be misspelt, or hold units.
func (f *file) warnUnused(line int, headings []string, found layout) (warned bool) {
	var unused []string
	for i, heading := range headings {
		if name, _ := splitHeading(heading); !slices.Contains(found.columns[:], i) && !slices.Contains(harmless, name) && len(unused) < 8 {
			unused = append(unused, quote(heading))
		}
	}
	if len(unused) > 0 {
		f.warnf(line, "ignored as unknown: %s", strings.Join(unused, ", "))
	}
	return len(unused) > 0
}

// locate matches headings to fields, whatever their case and spacing.
func (s *schema) locate(headings []string) (layout, error) {
	plain := make([]string, len(headings))
	units := make([]string, len(headings))
	for i, heading := range headings {
		plain[i], units[i] = splitHeading(heading)
	}
	var found layout
	var err error
	for f, names := range s.names {
		found.columns[f] = -1
		for _, name := range names {
			at := slices.Index(plain, name)
			if at < 0 {
				continue
			}
			if again := slices.Index(plain[at+1:], name); again >= 0 {
				err = fmt.Errorf("%s and %s both give the %s", quote(headings[at]), quote(headings[at+1+again]), names[0])
			}
			found.columns[f] = at
			break
		}
	}
	if at := found.columns[fieldAmount]; at >= 0 && err == nil {
		if found.unit, err = headingUnit(units[at]); err != nil {
			err = fmt.Errorf("the unit of %s: %w", quote(headings[at]), err)
		}
	}
	return found, err
}

var unitSuffix = regexp.MustCompile(`(?i)^(.+?)(?:[ _]in)?[ _-]*([kmgt]?(?:bps|b/s|bits?(?:/s)?))$`)

// splitHeading turns "Link Speed (Mbit/s)" or "link_speed_mbps" into "linkspeed" and the unit.
func splitHeading(heading string) (name, unit string) {
	if open := strings.IndexAny(heading, "(["); open > 0 {
		heading, unit = heading[:open], strings.Trim(heading[open:], "([ ])")
	} else if strings.ContainsAny(heading[min(len(heading), 2):], "bB") { // spares most headings the pattern
		if parts := unitSuffix.FindStringSubmatch(heading); parts != nil {
			heading, unit = parts[1], parts[2]
		}
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading), unit
}

func headingUnit(unit string) (network.Bandwidth, error) {
	switch strings.ToLower(unit) {
	case "", "erlang", "erlangs", "erl", "trunks", "units":
		return 1, nil
	}
	return network.ParseBandwidth("1 " + strings.TrimPrefix(unit, "in "))
}

// recordError places a message at a record.
func (f *file) recordError(s *schema, r *record, format string, args ...any) error {
	switch id := r.cells[fieldID]; {
	case id != "":
		return f.errorf(r.line, "%s %s: %w", s.noun, quote(id), fmt.Errorf(format, args...))
	case r.index >= 0:
		return f.errorf(r.line, "%s[%d]: %w", s.lists[0], r.index, fmt.Errorf(format, args...))
	}
	return f.errorf(r.line, format, args...)
}

// visitor takes the records of a list in turn. It must not keep them.
type visitor func(*record) error

// complete guards a visitor against records that lack a field, and places its errors.
func (f *file) complete(s *schema, visit visitor) visitor {
	return func(r *record) error {
		for _, needed := range s.required {
			if r.cells[needed] == "" {
				return f.recordError(s, r, "the %s has no %s", s.noun, s.names[needed][0])
			}
		}
		if err := visit(r); err != nil {
			return f.recordError(s, r, "%w", err)
		}
		return nil
	}
}
