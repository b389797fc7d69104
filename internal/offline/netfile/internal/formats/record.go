package formats

import (
	"fmt"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// Field is a column of a table, or a key of an object.
type Field int

// The fields of a record.
const (
	FieldID Field = iota
	FieldSrc
	FieldDst
	FieldAmount // a link's capacity, a flow's bandwidth or a demand's load
	FieldPriority
	FieldClass
	FieldPath
	FieldLinks
	FieldVia
	FieldAvoid
	FieldAvoidLinks
	FieldUnit
	FieldDelay // of a link, or the most that a flow takes
	FieldDelayUnit
	FieldDirected
	FieldUndirected
	FieldKind
	numFields
)

func (f Field) isList() bool { return f >= FieldPath && f <= FieldAvoidLinks }

// Record is one link, flow or demand, whatever the format it came in.
type Record struct {
	Line  int
	Cells [numFields]string
	// Lists holds the fields that a document gives as a list.
	Lists map[Field][]string
	// NameOf has the names of a document's own nodes by id. It counts first, since one node's id may be another's name.
	NameOf map[string]string
	// IsTraffic marks an entry of a traffic matrix, which may be 0 or lead from a node to itself.
	IsTraffic bool

	list  string // the key of its JSON or YAML list, whose items may share a line
	index int    // in that list
	units units
}

// newDemand is an entry of a traffic matrix.
func newDemand(line int, src, dst, load string, u units) *Record {
	return &Record{Line: line, IsTraffic: true, units: u, Cells: [numFields]string{FieldSrc: src, FieldDst: dst, FieldAmount: load}}
}

// recordError places a message at a record.
func (f *File) recordError(s *schema, r *Record, format string, args ...any) error {
	switch id := r.Cells[FieldID]; {
	case id != "":
		return f.Errorf(r.Line, "%s %s: %w", s.noun, syntax.Quote(id), fmt.Errorf(format, args...))
	case r.list != "":
		return f.Errorf(r.Line, "%s[%d]: %w", r.list, r.index, fmt.Errorf(format, args...))
	}
	return f.Errorf(r.Line, format, args...)
}

// visitor takes the records of a list in turn. It must not keep them.
type visitor func(*Record) error

// complete guards a visitor against records that lack a field, and places its errors.
func (f *File) complete(s *schema, visit visitor) visitor {
	return func(r *Record) error {
		for _, needed := range s.required {
			if r.Cells[needed] == "" {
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
func (f *File) warnOneWay(demands []*Record) {
	links := make([]ListedLink, len(demands))
	for i, r := range demands {
		links[i] = ListedLink{From: r.Cells[FieldSrc], To: r.Cells[FieldDst]}
	}
	if pairs, oneWay := CountPairs(links); pairs > 1 && oneWay == pairs {
		f.Warnf(0, "no pair of nodes has demands both ways; each demand is read as one way, from its source to its target")
	}
}

func visitAll(records []*Record, visit visitor) error {
	for _, r := range records {
		if err := visit(r); err != nil {
			return err
		}
	}
	return nil
}
