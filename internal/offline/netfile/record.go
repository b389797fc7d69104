package netfile

import "fmt"

// field is a column of a table, or a key of an object.
type field int

// The fields of a record.
const (
	fieldID field = iota
	fieldSrc
	fieldDst
	fieldAmount // a link's capacity, a flow's bandwidth or a demand's load
	fieldPriority
	fieldClass
	fieldPath
	fieldLinks
	fieldVia
	fieldAvoid
	fieldAvoidLinks
	fieldUnit
	fieldDelay // of a link, or the most that a flow takes
	fieldDelayUnit
	fieldDirected
	fieldUndirected
	fieldKind
	numFields
)

func (f field) isList() bool { return f >= fieldPath && f <= fieldAvoidLinks }

// record is one link, flow or demand, whatever the format it came in.
type record struct {
	line  int
	cells [numFields]string
	// lists holds the fields that a document gives as a list.
	lists map[field][]string
	// isTraffic marks an entry of a traffic matrix, which may be 0 or lead from a node to itself.
	isTraffic bool

	list  string // the key of its JSON or YAML list, whose items may share a line
	index int    // in that list
	units units
}

// newDemand is an entry of a traffic matrix.
func newDemand(line int, src, dst, load string, u units) *record {
	return &record{line: line, isTraffic: true, units: u, cells: [numFields]string{fieldSrc: src, fieldDst: dst, fieldAmount: load}}
}

// recordError places a message at a record.
func (f *file) recordError(s *schema, r *record, format string, args ...any) error {
	switch id := r.cells[fieldID]; {
	case id != "":
		return f.errorf(r.line, "%s %s: %w", s.noun, quote(id), fmt.Errorf(format, args...))
	case r.list != "":
		return f.errorf(r.line, "%s[%d]: %w", r.list, r.index, fmt.Errorf(format, args...))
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

// warnOneWay is for the collections that list a pair of nodes once where they may mean both ways.
func (f *file) warnOneWay(demands []*record) {
	links := make([]listedLink, len(demands))
	for i, r := range demands {
		links[i] = listedLink{from: r.cells[fieldSrc], to: r.cells[fieldDst]}
	}
	if pairs, oneWay := countPairs(links); pairs > 1 && oneWay == pairs {
		f.warnf(0, "no pair of nodes has demands both ways; each demand is read as one way, from its source to its target")
	}
}

func visitAll(records []*record, visit visitor) error {
	for _, r := range records {
		if err := visit(r); err != nil {
			return err
		}
	}
	return nil
}
