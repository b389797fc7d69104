package formats

import (
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// Entry is a flow for a live controller, whose fields the caller knows.
type Entry struct {
	Line  int
	Cells []Cell
}

// Cell is a field that is not empty. It has Text, or is a list of Items.
type Cell struct {
	Field, Text string
	Items       []string
}

// remarks are the keys that are for people alone.
var remarks = []string{"comment", "comments", "description", "note", "notes", "remark", "remarks"}

// Entries reads a table or a document of flows, and the document's "set". A key that is not
// among the fields is an error, since a flow without it might take other packets. The numeric
// ones are those that a spreadsheet may write with separators, or with a unit in the heading.
func (f *File) Entries(fields, numeric []string) (set string, entries []Entry, err error) {
	switch {
	case f.format == formatCSV:
		entries, err = f.tableEntries(fields, numeric)
		return "", entries, err
	case f.isDocument():
		return f.documentEntries(fields)
	}
	return "", nil, f.Errorf(0, "this is %s; flows to apply come as YAML, JSON or CSV", f.format)
}

// fieldNamed returns "" for a remark.
func (f *File) fieldNamed(line int, key string, fields []string) (string, error) {
	plain, _ := splitHeading(strings.TrimPrefix(key, "match."))
	for _, field := range fields {
		if name, _ := splitHeading(field); name == plain {
			return field, nil
		}
	}
	for which, field := range map[Field]string{FieldID: "id", FieldSrc: "src", FieldDst: "dst", FieldAmount: "bandwidth", FieldPriority: "priority"} {
		if slices.Contains(flowSchema.names[which], plain) {
			return field, nil
		}
	}
	if slices.Contains(remarks, plain) {
		return "", nil
	}
	return "", f.Errorf(line, "%s is not a field of a flow; the fields are %s", withLikely(key, fields), strings.Join(fields, ", "))
}

func (f *File) tableEntries(fields, numeric []string) ([]Entry, error) {
	t, err := f.parseTable(flowSchema)
	if err != nil {
		return nil, err
	}
	if t.header == nil {
		return nil, f.Errorf(t.rows[0].line, "found no header; start with one such as id,src,dst,bandwidth,priority")
	}
	found, _ := flowSchema.locate(t.header.cells)
	t.dropTotalRow(found)
	if len(t.rows) == 0 {
		f.Warnf(t.header.line, "no flow follows the header, so the set is to have none")
	}
	entries := make([]Entry, len(t.rows))
	for i, r := range t.rows {
		if r.width() > t.header.width() {
			return nil, f.Errorf(r.line, "the row has %d cells, but the table has %d columns; a value that holds a %q must stand in quotes", r.width(), t.header.width(), t.delimiter)
		}
		entries[i].Line = r.line
	}
	for column := range t.header.width() {
		if err := t.addColumn(entries, column, fields, numeric); err != nil {
			return nil, err
		}
	}
	return entries, nil
}

func (t *table) addColumn(entries []Entry, column int, fields, numeric []string) error {
	heading := t.header.cells[column]
	if heading == "" && (column == 0 || !slices.ContainsFunc(t.rows, func(r row) bool { return r.cell(column) != "" })) {
		return nil // a margin, or the numbers of the rows
	}
	field, err := t.fieldNamed(t.header.line, heading, fields)
	if err != nil || field == "" {
		return err
	}
	unit := ""
	if slices.Contains(numeric, field) {
		_, unit = splitHeading(heading)
		if err := t.normalizeNumbers(t.rows, []int{column}); err != nil {
			return err
		}
	}
	for i, r := range t.rows {
		text := r.cell(column)
		if text != "" && isBare(text) {
			text += strings.TrimPrefix(unit, "in ")
		}
		if text != "" {
			entries[i].Cells = append(entries[i].Cells, Cell{Field: field, Text: text})
		}
	}
	return nil
}

func (f *File) documentEntries(fields []string) (set string, entries []Entry, err error) {
	list := f.root
	if list.Kind == syntax.Object {
		for _, member := range list.Items {
			if !slices.Contains(append([]string{"set", "flows"}, remarks...), strings.ToLower(member.Key)) {
				return "", nil, f.Errorf(int(member.Line), "%s is unknown here; the file has flows, and may have set", withLikely(member.Key, []string{"set", "flows"}))
			}
		}
		set, list = f.root.TextOf("set"), f.root.Member("flows")
	}
	if list == nil || list.Kind != syntax.List {
		return "", nil, f.Errorf(0, `found no list of flows; to release all of a set, write "flows: []"`)
	}
	for i := range list.Items {
		entry := Entry{Line: int(list.Items[i].Line)}
		if err := f.addMembers(&entry, flowSchema.merged(&list.Items[i]), fields); err != nil {
			return "", nil, err
		}
		entries = append(entries, entry)
	}
	return set, entries, nil
}

// addMembers takes the members of match as the flow's own.
func (f *File) addMembers(entry *Entry, object *syntax.Value, fields []string) error {
	if object.Kind != syntax.Object {
		return f.Errorf(int(object.Line), "expected keys and values, as in {id: video, src: 10.0.0.1}")
	}
	for i := range object.Items {
		member := &object.Items[i]
		field, err := f.fieldNamed(int(member.Line), member.Key, fields)
		nested := slices.ContainsFunc(member.Items, func(item syntax.Value) bool { return item.Kind != syntax.Scalar })
		switch {
		case strings.EqualFold(member.Key, "match"):
			err = f.addMembers(entry, member, fields)
		case err != nil || field == "" || member.Text == "" && len(member.Items) == 0:
		case member.Kind == syntax.Object || nested:
			err = f.Errorf(int(member.Line), "%s takes no keys or lists within it", field)
		default:
			cell := Cell{Field: field, Text: trimBlanks(member.Text)}
			for _, item := range member.Items {
				cell.Items = append(cell.Items, trimBlanks(item.Text))
			}
			entry.Cells = append(entry.Cells, cell)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
