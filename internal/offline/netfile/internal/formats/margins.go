package formats

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// dropCountLine removes a first line that counts the nodes, or the nodes and the edges.
func (t *table) dropCountLine() error {
	first, rest := t.rows[0], t.rows[1:]
	if len(rest) == 0 || first.width() > 2 || slices.ContainsFunc(first.cells[:first.width()], func(cell string) bool { return !isDigits(cell) }) {
		return nil
	}
	nodes, _ := strconv.Atoi(first.cells[0])
	edges, _ := strconv.Atoi(first.cell(1))
	named := map[string]bool{}
	for _, r := range rest {
		named[r.cell(0)], named[r.cell(1)] = true, true
	}
	narrower := first.width() < rest[0].width()
	switch {
	case narrower && nodes == len(rest) && nodes == rest[0].width() && hasZeroDiagonal(rest, 0):
		t.Warnf(first.line, "the first line is read as the size of the matrix")
	case t.schema != linkSchema && !narrower, nodes < 2:
		return nil
	case first.width() == 2 && edges == len(rest) && (narrower || nodes == len(named)), first.width() == 1 && nodes >= len(named):
		t.isList = true
		t.Warnf(first.line, "the first line is read as counts, not as a %s", t.schema.noun)
		if t.schema == linkSchema && nodes != len(named) {
			t.WarnAboutf("nodes", first.line, "the first line counts %d nodes, but the links name %d", nodes, len(named))
		}
	case narrower && first.width() == 2 && rest[0].width() == 3:
		return t.Errorf(first.line, "the first line seems to count %d %ss, but %d follow", edges, t.schema.noun, len(rest))
	default:
		return nil
	}
	t.rows = rest
	return nil
}

var totalLabel = regexp.MustCompile(`(?i)^((grand|row|col|column)[ _])?(totals?|totale|totaal|sum|summe|suma|somme|all|gesamt|gesamtergebnis|σ|∑):?$`)

// dropTotalRow removes a list's last row, where that has a label such as "Total" in place of two nodes.
func (t *table) dropTotalRow(found layout) {
	if len(t.rows) < 2 {
		return
	}
	last := t.rows[len(t.rows)-1]
	if slices.ContainsFunc(last.cells, totalLabel.MatchString) && (last.cell(found.columns[FieldSrc]) == "" || last.cell(found.columns[FieldDst]) == "") {
		t.Warnf(last.line, "the last row is read as a total, and is left out")
		t.rows = t.rows[:len(t.rows)-1]
	}
}

// dropTotals removes the sums below and to the right of a matrix with labels.
func (t *table) dropTotals() {
	top, bottom := t.rows[0], t.rows[len(t.rows)-1]
	right := top.width() - 1
	if len(t.rows) < 3 || right < 2 || isName(bottom.cell(1)) {
		return
	}
	hasRow, hasColumn := totalLabel.MatchString(bottom.cells[0]), totalLabel.MatchString(top.cells[right])
	hasGrandTotal := isNumber(bottom.cell(right)) && !isZero(bottom.cell(right))
	switch {
	case hasRow && hasColumn && !hasGrandTotal && !holdsSums(t.rows[1:len(t.rows)-1], right):
		return // a node of that name
	case hasGrandTotal && isName(bottom.cells[0]) && len(t.rows) > 3 && holdsSums(t.rows[1:], right):
		hasRow, hasColumn = hasRow || len(t.rows) == right+1, true
	}
	if hasRow {
		t.rows = t.rows[:len(t.rows)-1]
		t.Warnf(bottom.line, "the row %s is read as totals, not as a node, and is left out", syntax.Quote(bottom.cells[0]))
	}
	if hasColumn {
		t.Warnf(top.line, "the column %s is read as totals, not as a node, and is left out", syntax.Quote(top.cells[right]))
		for i, r := range t.rows {
			t.rows[i].cells = r.cells[:min(right, len(r.cells))]
		}
	}
}

// holdsSums reports whether a column holds the sums of the amounts to its left, whatever its label.
func holdsSums(rows []row, column int) bool {
	amount := func(cell string) float64 {
		if isMissing(cell) {
			return 0
		}
		number, _ := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
		return number
	}
	for _, r := range rows {
		sum := 0.0
		for i := 1; i < column; i++ {
			sum += amount(r.cell(i))
		}
		if !(math.Abs(sum-amount(r.cell(column))) <= 1e-3*sum) {
			return false
		}
	}
	return true
}
