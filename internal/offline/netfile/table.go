package netfile

import (
	"slices"
	"strings"
)

// table is a CSV file without its title and comments: a list of records, or a square matrix.
type table struct {
	*file
	schema    *schema
	delimiter rune
	header    *row // nil if it has none
	rows      []row
}

// maxTitleRows is how far down the header may stand.
const maxTitleRows = 50

// findHeader returns the index of the first row that names columns, or -1.
func (s *schema) findHeader(rows []row) int {
	header := -1
	for i, r := range rows[:min(len(rows), maxTitleRows)] {
		if found, _ := s.locate(r.cells); !found.isHeader() {
			continue
		}
		if !r.isComment() {
			return i
		}
		header = i // numpy writes the header as a comment
	}
	return header
}

func (f *file) parseTable(s *schema) (*table, error) {
	rows, delimiter, err := f.splitRows(s)
	if err != nil {
		return nil, err
	}
	t := &table{file: f, schema: s, delimiter: delimiter}
	if at := s.findHeader(rows); at >= 0 && !labelsMatrix(rows[at:]) {
		t.header = &rows[at]
		if err := t.checkTitle(rows[:at]); err != nil {
			return nil, err
		}
		t.rows = t.withoutComments(rows[at+1:])
		return t, nil
	}
	t.rows = t.withoutComments(rows)
	for range maxTitleRows {
		if len(t.rows) > 1 && isTitle(t.rows[0], t.rows[len(t.rows)-1]) {
			t.rows = t.rows[1:]
		}
	}
	if len(t.rows) == 0 {
		return nil, f.errorf(0, "the file holds no rows")
	}
	t.dropEmptyMargin()
	return t, nil
}

// withoutComments also drops the header where it comes again, as in files that were joined.
func (t *table) withoutComments(rows []row) []row {
	warned := false
	return slices.DeleteFunc(rows, func(r row) bool {
		if !warned && r.isComment() && t.delimiter != ' ' && r.filled() > 2 && slices.ContainsFunc(r.cells, isNumber) {
			warned = true
			t.warnf(r.line, `rows that start with "# " are comments, and are left out`)
		}
		return r.isComment() || t.header != nil && slices.Equal(r.cells, t.header.cells)
	})
}

// isTitle recognises a line above a table that has no header: one cell of text, or a row of words far shorter than the table's.
func isTitle(r, last row) bool {
	if slices.ContainsFunc(r.cells, isNumber) {
		return false
	}
	return r.filled() == 1 && (len(last.cells) > 2 || r.cells[0] != "") || 2*r.filled() < last.filled()-1
}

// checkTitle makes sure that no record is lost above the header.
func (t *table) checkTitle(title []row) error {
	for _, r := range title {
		if !r.isComment() && r.filled() >= max(3, t.header.filled()) && slices.ContainsFunc(r.cells, isNumber) {
			return t.errorf(r.line, "this looks like a %s, but stands above the header on line %d", t.schema.noun, t.header.line)
		}
	}
	return nil
}

// dropEmptyMargin removes the empty columns to the left of a table.
func (t *table) dropEmptyMargin() {
	margin := len(t.rows[0].cells)
	for _, r := range t.rows {
		margin = min(margin, slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" }))
	}
	for i := range t.rows {
		t.rows[i].cells = t.rows[i].cells[margin:]
	}
}

// layout says where the fields stand, and how many columns a row may fill.
func (t *table) layout() (found layout, width int, err error) {
	if t.header == nil {
		return t.assumeLayout()
	}
	if found, err = t.schema.locate(t.header.cells); err != nil {
		return found, 0, t.errorf(t.header.line, "%w", err)
	}
	for _, needed := range t.schema.required {
		if !found.has(needed) {
			return found, 0, t.errorf(t.header.line, "the header has no column %q; %s", t.schema.names[needed][0], t.schema.advice())
		}
	}
	t.warnUnused(t.header.line, t.header.cells, found)
	return found, t.header.width(), nil
}

// assumeLayout takes the columns of a table without a header in their usual order.
func (t *table) assumeLayout() (found layout, width int, err error) {
	for i := range found.columns {
		found.columns[i] = slices.Index(t.schema.headerless, field(i))
	}
	first := t.rows[0]
	width = first.width()
	amount := first.cell(found.columns[fieldAmount])
	lacks := func(needed field) bool { return found.columns[needed] >= width }
	if width > len(t.schema.headerless) || slices.ContainsFunc(t.schema.required, lacks) || amount != "" && !startsAsNumber(amount) {
		return found, 0, t.errorf(first.line, "found no header that names the source and the destination; %s", t.schema.advice())
	}
	t.warnf(first.line, "there is no header, so the columns are taken as %s", t.schema.heading(width))
	return found, width, nil
}

func (s *schema) heading(width int) string {
	names := make([]string, width)
	for i := range names {
		names[i] = s.names[s.headerless[i]][0]
	}
	return strings.Join(names, ",")
}

func (s *schema) advice() string {
	return "a list of " + s.noun + "s has the columns " + s.heading(len(s.headerless))
}

// records visits the rows of a list.
func (t *table) records(visit visitor) error {
	found, width, err := t.layout()
	if err != nil {
		return err
	}
	numeric := []int{found.columns[fieldAmount], found.columns[fieldPriority], found.columns[fieldClass]}
	if err := t.normalizeNumbers(t.rows, numeric); err != nil {
		return err
	}
	visit = t.complete(t.schema, visit)
	var r record
	hashLine := 0
	for _, row := range t.rows {
		switch {
		case row.width() > width:
			return t.errorf(row.line, "the row has %d cells, but the table has %d columns; a name or number that holds a %q must stand in quotes", row.width(), width, t.delimiter)
		case len(row.cells) == 1:
			return t.errorf(row.line, "%s is not a %s: it does not split into cells at %q, or its quotes do not pair up", quote(row.cells[0]), t.schema.noun, t.delimiter)
		case hashLine == 0 && strings.HasPrefix(row.cells[0], "#"):
			hashLine = row.line
			t.warnf(row.line, `%s is read as a name; a comment starts with "# "`, quote(row.cells[0]))
		}
		r = record{line: row.line, index: -1, unit: found.unit}
		for which, column := range found.columns {
			r.cells[which] = row.cell(column)
		}
		if err := visit(&r); err != nil {
			return err
		}
	}
	return nil
}

func (f *file) tableFlows(visit visitor) error {
	t, err := f.parseTable(flowSchema)
	if err != nil {
		return err
	}
	if t.header == nil && t.isMatrix() && !slices.ContainsFunc(t.rows, hasNames) {
		return f.errorf(t.rows[0].line, "this looks like a matrix; %s", flowSchema.advice())
	}
	return t.records(visit)
}

func (f *file) tableTopology() (*topology, error) {
	t, err := f.parseTable(linkSchema)
	if err != nil {
		return nil, err
	}
	if !t.isMatrix() {
		listed := &topology{impliesNodes: true}
		return listed, t.records(listed.addLink)
	}
	m, err := t.matrix()
	if err != nil {
		return nil, err
	}
	return m.topology()
}
