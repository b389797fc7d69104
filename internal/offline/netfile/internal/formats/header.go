package formats

import (
	"regexp"
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// maxTitleRows is how far down the header may stand.
const maxTitleRows = 50

// findHeader returns the index of the first row that names columns, or -1.
func (s *schema) findHeader(rows []row) int {
	header := -1
	for i, r := range rows[:min(len(rows), maxTitleRows)] {
		if found, _ := s.locate(r.cells); !found.isHeader() || joinsNodes(r, rows[i+1:], found) {
			continue
		}
		if !r.isComment() {
			return i
		}
		header = i // numpy writes the header as a comment
	}
	return header
}

// joinsNodes tells the link "node1,node2,10" from a header: it has no heading but its ends, and another link has one of those.
func joinsNodes(r row, later []row, found layout) bool {
	ends := []string{r.cell(found.columns[FieldSrc]), r.cell(found.columns[FieldDst])}
	if slices.ContainsFunc(r.cells, func(cell string) bool { return isName(cell) && !slices.Contains(ends, cell) }) {
		return false
	}
	return slices.ContainsFunc(later, func(other row) bool {
		return !slices.Equal(other.cells, r.cells) && (slices.Contains(other.cells, ends[0]) || slices.Contains(other.cells, ends[1]))
	})
}

// startsWithHeader recognises a header whose names for the two ends are unknown, such as "u,v".
// It holds no number, and no other row has those names.
func (t *table) startsWithHeader() bool {
	first, rest := t.rows[0], t.rows[1:]
	if len(rest) == 0 || first.filled() < 2 || slices.ContainsFunc(first.cells, isNumber) || labelsMatrix(t.rows) {
		return false
	}
	found, _ := t.schema.locate(first.cells)
	if found.has(FieldAmount) || first.width() == 3 && len(rest) > 1 && isName(first.cell(2)) && !startsAsNumber(first.cell(2)) && isName(rest[0].cell(1)) && isNumber(rest[0].cell(2)) {
		return true
	}
	if t.schema == flowSchema || first.cells[0] == "" || first.width() > rest[0].width() {
		return false
	}
	numeric := !slices.ContainsFunc(rest, hasNames)
	if numeric && (hasZeroDiagonal(rest, 0) || isName(rest[0].cells[0]) || first.width() > 2 && len(rest) >= first.width()-1 && len(rest) <= first.width()) {
		return false // the labels of a matrix
	}
	// A name that is like another row's but for its number, as s1 is like s7, is a node.
	stem := func(name string) string { return strings.ToLower(strings.TrimRight(name, "0123456789")) }
	isNode := func(name string) bool {
		return slices.ContainsFunc(first.cells[:2], func(end string) bool {
			return end == name || stem(end) == stem(name) && len(stem(end)) < len(end) && len(stem(name)) < len(name)
		})
	}
	return !slices.ContainsFunc(rest, func(r row) bool { return isNode(r.cell(0)) || isNode(r.cell(1)) })
}

// layout says where the fields stand, and how many columns a row may fill.
func (t *table) layout() (found layout, width int, err error) {
	if t.header == nil {
		return t.assumeLayout()
	}
	if found, err = t.schema.locate(t.header.cells); err != nil {
		return found, 0, t.Errorf(t.header.line, "%w", err)
	}
	if !found.has(FieldSrc) && !found.has(FieldDst) {
		if err := t.assumeEnds(&found); err != nil {
			return found, 0, err
		}
	}
	for _, needed := range t.schema.required {
		if !found.has(needed) {
			return found, 0, t.Errorf(t.header.line, "the header has no column %q; %s", t.schema.names[needed][0], t.schema.advice())
		}
	}
	// Only Gephi's "Type" is read.
	if at := found.columns[FieldKind]; at >= 0 && !slices.ContainsFunc(t.rows, func(r row) bool { return strings.HasSuffix(strings.ToLower(r.cell(at)), "directed") }) {
		found.columns[FieldKind] = -1
	}
	t.warnUnused(t.schema, t.header.line, t.header.cells, found)
	return found, t.header.width(), nil
}

// assumeEnds takes columns with unknown names for the required fields that are missing.
func (t *table) assumeEnds(found *layout) error {
	missing := slices.DeleteFunc(slices.Clone(t.schema.required), found.has)
	unknown := found.unread(t.header.cells)
	// With more to choose from, the first may as well be an id.
	if len(unknown) < len(missing) || len(unknown) > len(missing) && t.schema == flowSchema {
		return t.Errorf(t.header.line, "found no header that names the source and the destination; %s", t.schema.advice())
	}
	if len(missing) == 2 {
		unknown = t.likeliestEnds(unknown)
	}
	var headings []string
	for i, which := range missing {
		found.columns[which], headings = unknown[i], append(headings, syntax.Quote(t.header.cells[unknown[i]]))
	}
	t.Warnf(t.header.line, "this row is read as a header, with %s as %s; if it is a %s, put a header above it",
		strings.Join(headings, ", "), t.schema.heading(missing), t.schema.noun)
	return nil
}

var portHeading = regexp.MustCompile(`(?i)port|intf|interface|iface`)

// likeliestEnds picks the two columns that share most names, as the ends of links do. Ports come last.
func (t *table) likeliestEnds(columns []int) []int {
	const mostColumns, mostRows = 12, 1000
	columns, rows := columns[:min(len(columns), mostColumns)], t.rows[:min(len(t.rows), mostRows)]
	ends, most := columns[:2], -1
	for i, from := range columns {
		names := map[string]bool{}
		for _, r := range rows {
			names[r.cell(from)] = r.cell(from) != ""
		}
		for _, to := range columns[i+1:] {
			shared := map[string]bool{}
			for _, r := range rows {
				if names[r.cell(to)] && r.cell(to) != r.cell(from) {
					shared[r.cell(to)] = true
				}
			}
			if len(shared) > most && !portHeading.MatchString(t.header.cells[from]+" "+t.header.cells[to]) {
				ends, most = []int{from, to}, len(shared)
			}
		}
	}
	return ends
}

// takeUnitRow adds to the headings a row below them that holds only units.
func (t *table) takeUnitRow() {
	if len(t.rows) < 2 || t.rows[0].width() > t.header.width() {
		return
	}
	units := make([]string, t.rows[0].width())
	for i := range units {
		units[i] = strings.Trim(t.rows[0].cells[i], "([-])")
		_, stated := splitHeading(t.header.cells[i])
		if units[i] != "" && (i < 2 || stated != "" && stated != units[i] || !isRateUnit(units[i]) && delayUnits[units[i]] == 0) {
			return
		}
	}
	for i, unit := range units {
		if unit != "" {
			name, _ := splitHeading(t.header.cells[i])
			t.header.cells[i] = name + " (" + unit + ")"
		}
	}
	t.rows = t.rows[1:]
}

// assumeLayout takes the columns of a table without a header in their usual order.
func (t *table) assumeLayout() (found layout, width int, err error) {
	first, fields := t.rows[0], t.schema.headerless
	width = first.width()
	if fields[0] == FieldID && width < len(fields) && (width == 3 || isName(first.cell(1)) && isNumber(first.cell(2))) {
		fields = fields[1:]
	}
	for i := range found.columns {
		found.columns[i] = slices.Index(fields, Field(i))
	}
	amount := first.cell(found.columns[FieldAmount])
	lacks := func(needed Field) bool { return found.columns[needed] >= width }
	if width > len(fields) || slices.ContainsFunc(t.schema.required, lacks) || amount != "" && !startsAsNumber(amount) {
		return found, 0, t.Errorf(first.line, "found no header that names the source and the destination; %s", t.schema.advice())
	}
	t.Warnf(first.line, "there is no header, so the columns are taken as %s", t.schema.heading(fields[:width]))
	return found, width, nil
}
