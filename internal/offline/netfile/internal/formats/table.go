package formats

import (
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// table is a CSV file without its title and comments: a list of records, or a square matrix.
type table struct {
	*File
	schema    *schema
	delimiter rune
	header    *row // nil if it has none
	rows      []row
	isList    bool // known to be no matrix, though it has no header
}

func (f *File) parseTable(s *schema) (*table, error) {
	rows, delimiter, err := f.splitRows(s)
	if err != nil {
		return nil, err
	}
	t := &table{File: f, schema: s, delimiter: delimiter}
	if at := s.findHeader(rows); at >= 0 && !labelsMatrix(rows[at:]) {
		t.header = &rows[at]
		if err := t.checkTitle(rows[:at]); err != nil {
			return nil, err
		}
		t.rows = t.withoutComments(rows[at+1:])
		t.takeUnitRow()
		return t, nil
	}
	t.rows = t.withoutComments(rows)
	for range maxTitleRows {
		if len(t.rows) > 1 && isTitle(t.rows[0], t.rows[len(t.rows)-1]) {
			t.rows = t.rows[1:]
		}
	}
	if len(t.rows) == 0 {
		return nil, f.Errorf(0, "the file holds no rows")
	}
	t.dropEmptyMargin()
	if t.startsWithHeader() {
		t.header, t.rows = &t.rows[0], t.rows[1:]
		return t, nil
	}
	return t, t.dropCountLine()
}

// withoutComments also drops the header where it comes again, as in files that were joined.
func (t *table) withoutComments(rows []row) []row {
	return slices.DeleteFunc(rows, func(r row) bool {
		if r.isComment() && t.delimiter != ' ' && r.filled() > 2 && slices.ContainsFunc(r.cells, isNumber) {
			t.Warnf(r.line, `rows that start with "# " are comments, and are left out`)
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
			return t.Errorf(r.line, "this looks like a %s, but stands above the header on line %d", t.schema.noun, t.header.line)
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

// records visits the rows of a list.
func (t *table) records(visit visitor) error {
	found, width, err := t.layout()
	if err != nil {
		return err
	}
	t.dropTotalRow(found)
	numeric := []int{found.columns[FieldAmount], found.columns[FieldPriority], found.columns[FieldClass]}
	if err := t.normalizeNumbers(t.rows, numeric); err != nil {
		return err
	}
	if err := t.normalizeNumbers(t.rows, []int{found.columns[FieldDelay]}); err != nil {
		if t.schema != linkSchema {
			return err
		}
		t.Warnf(t.header.line, "the delays are left out: %w", err)
		found.columns[FieldDelay] = -1
	}
	visit = t.complete(t.schema, visit)
	var r Record
	for _, row := range t.rows {
		switch {
		case row.width() > width:
			return t.Errorf(row.line, "the row has %d cells, but the table has %d columns; a name or number that holds a %q must stand in quotes", row.width(), width, t.delimiter)
		case len(row.cells) == 1:
			return t.Errorf(row.line, "%s is not a %s: it does not split into cells at %q, or its quotes do not pair up", syntax.Quote(row.cells[0]), t.schema.noun, t.delimiter)
		case len(row.cells) <= found.columns[FieldPriority] && found.columns[FieldPriority] < width:
			return t.Errorf(row.line, "the row ends before its priority")
		case strings.HasPrefix(row.cells[0], "#"):
			t.Warnf(row.line, `%s is read as a name; a comment starts with "# "`, syntax.Quote(row.cells[0]))
		}
		r = Record{Line: row.line, units: found.units}
		for which, column := range found.columns {
			r.Cells[which] = row.cell(column)
		}
		if err := visit(&r); err != nil {
			return err
		}
	}
	return nil
}

// tableDemands reads a list, a matrix or a series of matrices.
func (f *File) tableDemands(s *schema, nodes []string, visit visitor) error {
	if found := f.findSeries(nodes); found != nil {
		return found.records(nodes, f.complete(s, visit))
	}
	if f.Matrix > 1 {
		return f.Errorf(0, "--matrix is %d, but this is no series with the %d loads of a matrix on each line", f.Matrix, len(nodes)*len(nodes))
	}
	t, err := f.parseTable(s)
	if err != nil {
		return err
	}
	if t.header == nil {
		first := t.rows[0]
		if width := first.width(); width > max(len(nodes)+2, len(s.headerless), len(t.rows)+1) && !hasNames(first) {
			return f.Errorf(first.line, "the line has %d numbers, but for the network's %d nodes a row of a matrix has %[2]d, and a line of a series %d",
				width, len(nodes), len(nodes)*len(nodes))
		}
	}
	if t.header == nil && len(t.rows) > len(nodes) && len(t.rows)%len(nodes) == 0 && t.rows[0].width() == len(nodes) && len(nodes) > 2 && hasZeroDiagonal(t.rows[:len(nodes)], 0) {
		return f.Errorf(t.rows[len(nodes)].line, "a second matrix starts here; give one a file, or write each on one line")
	}
	if !t.isMatrix() || s == flowSchema && t.isFlowList() {
		return t.records(visit)
	}
	m, err := t.matrix()
	if err != nil {
		return err
	}
	if !m.labelled {
		if len(m.rows) != len(nodes) {
			return f.Errorf(0, "the matrix has %d rows and no labels, but the network has %d nodes", len(m.rows), len(nodes))
		}
		m.rowNames = f.lineUp(nodes)
		m.columnNames = m.rowNames
	}
	m.warnHalf()
	return m.records(visit)
}

// isFlowList tells flows without a header from a matrix, which has names only along its sides.
func (t *table) isFlowList() bool {
	return slices.ContainsFunc(t.rows, hasNames) && (len(t.rows) == 1 || slices.ContainsFunc(t.rows[1:], hasNames))
}

func (f *File) tableTopology() (*Topology, error) {
	t, err := f.parseTable(linkSchema)
	if err != nil {
		return nil, err
	}
	if !t.isMatrix() {
		listed := f.newTopology(AsStated)
		listed.ImpliesNodes = true
		return listed, t.records(listed.addLink)
	}
	m, err := t.matrix()
	if err != nil {
		return nil, err
	}
	return m.topology()
}
