package formats

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// matrix is a square table of amounts, from the node of a row to that of a column.
type matrix struct {
	*table
	rows                  []row // without their labels
	rowNames, columnNames []string
	labelled              bool
}

func (t *table) matrix() (*matrix, error) {
	t.dropTotals()
	top, left, err := t.findLabels()
	if err != nil {
		return nil, err
	}
	m := &matrix{table: t, rows: t.rows, labelled: top || left}
	if top && left {
		t.readCorner(t.rows[0])
	}
	if top {
		m.rows = t.rows[1:]
		m.columnNames = t.rows[0].cells[:t.rows[0].width()]
		// R leaves out the corner above the row labels.
		if left && (len(m.columnNames) != len(m.rows) || isBlank(m.columnNames[0]) || len(m.rows[0].cells) == len(m.columnNames)) {
			m.columnNames = m.columnNames[1:]
		}
	}
	for i := range m.rows {
		name := strconv.Itoa(i + 1)
		if left {
			name, m.rows[i].cells = m.rows[i].cells[0], m.rows[i].cells[1:]
		}
		m.rowNames = append(m.rowNames, name)
	}
	switch {
	case !top:
		m.columnNames = m.rowNames
	case !left:
		m.rowNames = m.columnNames
	}
	m.matchCase()
	if err := m.checkSquare(); err != nil {
		return nil, err
	}
	columns := make([]int, len(m.rows))
	for i := range columns {
		columns[i] = i
	}
	return m, t.normalizeNumbers(m.rows, columns)
}

var transposedCorner = regexp.MustCompile(`(?i)^(to|dst|dest|destination|target) *([/\\|] *(from|src|source|origin))?$`)

// readCorner warns where the corner seems to say that the columns are the sources.
func (t *table) readCorner(top row) {
	if transposedCorner.MatchString(top.cells[0]) {
		t.Warnf(top.line, "the corner says %s, but rows are read as sources and columns as destinations", syntax.Quote(top.cells[0]))
	}
}

// matchCase spells a column as its row is spelled, for headers in capitals.
func (m *matrix) matchCase() {
	spelled := make(map[string]string, len(m.rowNames))
	for _, name := range m.rowNames {
		spelled[strings.ToLower(name)] = name
	}
	if len(spelled) < len(m.rowNames) {
		return // case is what tells these names apart
	}
	for i, name := range m.columnNames {
		m.columnNames[i] = cmp.Or(spelled[strings.ToLower(name)], name)
	}
}

func (m *matrix) checkSquare() error {
	size, topLine := len(m.rows), m.table.rows[0].line
	if len(m.columnNames) != size {
		return m.Errorf(topLine, "this is neither a square matrix (%d labels, %d rows) nor a list with a header; %s", len(m.columnNames), size, m.schema.advice())
	}
	for _, r := range m.rows {
		if r.width() > size || len(r.cells) < size {
			return m.Errorf(r.line, "the matrix is not square: it has %d rows, but this one has %d amounts", size, min(len(r.cells), max(r.width(), size)))
		}
	}
	unseen := make(map[string]bool, size)
	for _, name := range m.columnNames {
		if name == "" || unseen[CleanName(name)] {
			return m.Errorf(topLine, "the label %s is empty or a duplicate", syntax.Quote(name))
		}
		unseen[CleanName(name)] = true
	}
	for i, name := range m.rowNames {
		if !unseen[CleanName(name)] {
			return m.Errorf(m.rows[i].line, "the row label %s is a duplicate, or labels no column", syntax.Quote(name))
		}
		delete(unseen, CleanName(name))
	}
	return nil
}

// records visits the amounts above zero, row by row.
func (m *matrix) records(visit visitor) error {
	var r Record
	for i, row := range m.rows {
		for j, to := range m.columnNames {
			cell, onDiagonal := row.cells[j], m.rowNames[i] == to
			if isMissing(cell) && !onDiagonal {
				m.Warnf(row.line, "%s is read as 0", syntax.Quote(cell))
			}
			if isZero(cell) || onDiagonal && isName(cell) { // such as x or inf
				continue
			}
			r = Record{Line: row.line, IsTraffic: true}
			r.Cells[FieldSrc], r.Cells[FieldDst], r.Cells[FieldAmount] = m.rowNames[i], to, cell
			if err := visit(&r); err != nil {
				return m.Errorf(row.line, "from %s to %s: %w", syntax.Quote(m.rowNames[i]), syntax.Quote(to), err)
			}
		}
	}
	return nil
}

// warnHalf catches traffic that fills one side of the diagonal, as the half of a symmetric matrix does.
func (m *matrix) warnHalf() {
	above, below := 0, 0
	for i, r := range m.rows {
		for j, cell := range r.cells[:len(m.rows)] {
			switch {
			case i == j || isZero(cell):
			case i < j:
				above++
			default:
				below++
			}
		}
		if above > 0 && below > 0 {
			return
		}
	}
	if max(above, below) > 2 {
		m.Warnf(0, "only one side of the diagonal has traffic; each load is read as one way, from its row to its column")
	}
}

func (m *matrix) topology() (*Topology, error) {
	t := m.newTopology(Directed)
	for i, name := range m.rowNames {
		t.Nodes = append(t.Nodes, ListedNode{ID: name, Line: m.rows[i].line})
	}
	if err := m.records(t.addLink); err != nil {
		return nil, err
	}
	m.warnOddities(t.Links)
	return t, nil
}

// warnOddities names the matrices that were probably meant another way.
func (m *matrix) warnOddities(links []ListedLink) {
	if loop := slices.IndexFunc(links, func(l ListedLink) bool { return l.From == l.To }); loop >= 0 {
		m.Warnf(links[loop].Line, "the diagonal is not zero, and is left out; check that no row or column is missing")
	}
	if pairs, oneWay := CountPairs(links); m.Edges == AsStated && pairs > 1 && oneWay == pairs {
		m.Warnf(0, "no link has a way back; if the matrix shows only half of a symmetric one, say --edges undirected")
	}
	if m.DefaultCapacity > 0 && len(links) > 0 && !slices.ContainsFunc(links, func(l ListedLink) bool { return l.Capacity != 1 }) {
		m.Warnf(0, "a matrix holds capacities, so every link has a capacity of 1 and --default-capacity is not used")
	}
}
