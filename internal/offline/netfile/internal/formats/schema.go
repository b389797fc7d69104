package formats

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/internal/text"
)

// schema says what the records of a list are, and how people name their fields.
type schema struct {
	noun string
	// lists are the keys under which a document holds the records.
	lists []string
	// names go from the usual to the far-fetched, which only count where no better one stands.
	names      [numFields][]string
	required   []Field
	headerless []Field
}

var (
	srcNames = []string{"src", "from", "source", "origin", "ingress", "sourcenode", "srcnode", "fromnode", "node1", "nodea", "aend", "srcid", "sourceid", "fromnodeid"}
	dstNames = []string{"dst", "to", "target", "destination", "dest", "egress", "targetnode", "destinationnode", "dstnode", "tonode", "node2", "nodeb", "bend", "zend", "dstid", "targetid", "tonodeid"}

	unitNames      = []string{"capacityunit", "bandwidthunit", "bwunit", "speedunit", "rateunit", "loadunit", "volumeunit", "unit", "units"}
	delayUnitNames = []string{"delayunit", "latencyunit"}
	// undirectedNames say the opposite of "directed".
	undirectedNames = []string{"undirected", "bidirectional", "symmetric"}

	linkSchema = &schema{
		noun: "link", lists: []string{"links", "edges"},
		names: [numFields][]string{
			FieldSrc: srcNames, FieldDst: dstNames, FieldUnit: unitNames,
			FieldAmount: {"capacity", "linkspeedraw", "bandwidth", "speed", "linkcapacity", "linkspeed", "cap", "bw"},
			FieldDelay:  {"delay", "latency", "linkdelay", "propagationdelay"}, FieldDelayUnit: delayUnitNames,
			FieldDirected: {"directed", "direction", "dir", "oneway"}, FieldUndirected: undirectedNames, FieldKind: {"type"},
		},
		required:   []Field{FieldSrc, FieldDst},
		headerless: []Field{FieldSrc, FieldDst, FieldAmount},
	}
	flowSchema = &schema{
		noun: "flow", lists: []string{"flows", "demands", "traffic"},
		names: [numFields][]string{
			FieldID: {"id", "flowid", "flow", "name"}, FieldSrc: srcNames, FieldDst: dstNames, FieldUnit: unitNames,
			FieldAmount: {"bandwidth", "bw", "rate", "demand", "load", "traffic", "volume"}, FieldPriority: {"priority", "prio"},
			FieldPath: {"path"}, FieldLinks: {"links"},
			FieldDelay: {"maxdelay", "maxlatency"}, FieldDelayUnit: delayUnitNames, FieldVia: {"via"}, FieldAvoid: {"avoid"}, FieldAvoidLinks: {"avoidlinks"},
		},
		required:   []Field{FieldSrc, FieldDst, FieldAmount},
		headerless: []Field{FieldID, FieldSrc, FieldDst, FieldAmount, FieldPriority},
	}
	demandSchema = &schema{
		noun: "demand", lists: []string{"traffic", "demands", "flows"},
		names: [numFields][]string{
			FieldSrc: srcNames, FieldDst: dstNames, FieldUnit: unitNames,
			FieldAmount: {"load", "traffic", "demand", "erlangs", "erlang", "volume", "rate", "bandwidth", "bw"}, FieldClass: {"class"},
		},
		required:   []Field{FieldSrc, FieldDst, FieldAmount},
		headerless: []Field{FieldSrc, FieldDst, FieldAmount, FieldClass},
	}
	// unitSchema holds what a whole graph or document may say.
	unitSchema = &schema{names: [numFields][]string{FieldUnit: unitNames, FieldDelayUnit: delayUnitNames}}
)

func (s *schema) heading(fields []Field) string {
	names := make([]string, len(fields))
	for i, which := range fields {
		names[i] = s.names[which][0]
	}
	return strings.Join(names, ",")
}

func (s *schema) advice() string {
	return "a list of " + s.noun + "s has the columns " + s.heading(s.headerless)
}

// layout says where the fields stand among the headings of a table or the keys of an object.
type layout struct {
	columns [numFields]int // -1 where absent
	units   units
}

func (l layout) has(f Field) bool { return l.columns[f] >= 0 }

// isHeader also accepts a header that lacks one end, so that the error can say which.
func (l layout) isHeader() bool {
	src, dst := l.has(FieldSrc), l.has(FieldDst)
	return src && dst || (src || dst) && l.has(FieldAmount)
}

// harmless are the headings that plans, pandas, networkx and TopoHub add, and which change no meaning.
var harmless = []string{"", "id", "key", "name", "label", "outcome", "unnamed0", "dist", "ecmpfwd", "ecmpbwd"}

// unread lists the headings that nothing reads and that may matter.
func (l layout) unread(headings []string) (columns []int) {
	for i, heading := range headings {
		if name, _ := splitHeading(heading); !slices.Contains(l.columns[:], i) && !slices.Contains(harmless, name) {
			columns = append(columns, i)
		}
	}
	return columns
}

// warnUnused names the headings that nothing reads, and the absent field that each may be meant for.
func (f *File) warnUnused(s *schema, line int, headings []string, found layout) {
	const most = 8
	var absent, unused []string
	for which, names := range s.names {
		if len(names) > 0 && !found.has(Field(which)) && Field(which) != FieldKind {
			absent = append(absent, names[0])
		}
	}
	columns := found.unread(headings)
	for _, column := range columns[:min(len(columns), most)] {
		unused = append(unused, withLikely(headings[column], absent))
	}
	if list := strings.Join(unused, ", "); list != "" {
		f.WarnAboutf(list, line, "ignored as unknown: %s", list)
	}
}

// withLikely quotes an unknown key, with the known one that it is a slip for.
func withLikely(key string, known []string) string {
	if likely := text.Closest(key, known); len(likely) > 0 {
		return fmt.Sprintf("%s (did you mean %q?)", syntax.Quote(key), likely[0])
	}
	return syntax.Quote(key)
}

// locate matches headings to fields, whatever their case and spacing.
func (s *schema) locate(headings []string) (layout, error) {
	plain := make([]string, len(headings))
	unitOf := make([]string, len(headings))
	for i, heading := range headings {
		plain[i], unitOf[i] = splitHeading(heading)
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
			again := slices.Index(plain[at+1:], name)
			if again >= 0 && Field(f) < FieldUnit { // a second unit or type belongs to some other column
				err = fmt.Errorf("%s and %s both give the %s", syntax.Quote(headings[at]), syntax.Quote(headings[at+1+again]), names[0])
			}
			found.columns[f] = at
			break
		}
	}
	// A heading that is only a unit, such as "Mbit/s", stands for the amount.
	if !found.has(FieldAmount) && s.names[FieldAmount] != nil && len(headings) > 2 {
		if at := slices.IndexFunc(headings, isRateUnit); at >= 2 {
			found.columns[FieldAmount], unitOf[at] = at, headings[at]
		}
	}
	if at := found.columns[FieldDelay]; at >= 0 && unitOf[at] != "" {
		if found.units.delay = delayUnits[strings.ToLower(strings.TrimPrefix(unitOf[at], "in "))]; found.units.delay == 0 {
			found.columns[FieldDelay] = -1
		}
	}
	if at := found.columns[FieldAmount]; at >= 0 {
		var bad error
		if found.units.rate, bad = parseRateUnit(unitOf[at]); bad != nil {
			err = cmp.Or(err, fmt.Errorf("the unit of %s: %w", syntax.Quote(headings[at]), bad))
		}
	}
	return found, err
}

var (
	rateSuffix  = regexp.MustCompile(`(?i)^(.+?)(?:[ _]in)?[ _-]*([kmgt]?(?:bps|b/s|bits?(?:/s)?))$`)
	delaySuffix = regexp.MustCompile(`(?i)^(.*(?:delay|latency))(?:[ _]in)?[ _-]*([nuµm]s(?:ec)?|sec|seconds|[ _-]s)$`)
)

func isRateUnit(text string) bool {
	return len(text) <= len("Mbits/s") && strings.ContainsAny(text, "bB") && mentionsUnit.FindString(text) == text
}

// splitHeading turns "Link Speed (Mbit/s)" or "link_speed_mbps" into "linkspeed" and the unit.
func splitHeading(heading string) (name, unit string) {
	var parts []string
	if strings.Contains(heading, "（") {
		heading = norm.NFKC.String(heading) // East Asian keyboards type wide brackets
	}
	// The tests for letters spare most headings the patterns.
	switch open := strings.IndexAny(heading, "(["); {
	case open > 0:
		heading, unit = heading[:open], strings.Trim(heading[open:], "([ ])")
	case strings.ContainsAny(heading[min(len(heading), 2):], "bB"):
		parts = rateSuffix.FindStringSubmatch(heading)
	case strings.ContainsAny(heading[:max(len(heading)-1, 0)], "yY"):
		parts = delaySuffix.FindStringSubmatch(heading)
	}
	if parts != nil {
		heading, unit = parts[1], strings.TrimLeft(parts[2], " _-")
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading), unit
}
