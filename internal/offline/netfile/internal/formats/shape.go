package formats

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// isBlank knows the ways of writing "nothing here" in a matrix.
func isBlank(cell string) bool {
	return cell == "" || cell == "-" || cell == "–" || cell == "—" || isMissing(cell)
}

// isMissing knows how pandas, R and spreadsheets write a value that they do not have.
func isMissing(cell string) bool {
	switch cell {
	case "NaN", "nan", "NAN", "NA", "N/A", "n/a", "#N/A", "<NA>", "null", "NULL", "None":
		return true
	}
	return false
}

func isZero(cell string) bool {
	if isBlank(cell) || cell == "0" || cell == "0.0" {
		return true
	}
	mantissa, _, _ := strings.Cut(strings.ToLower(cell), "e")
	return !strings.ContainsAny(mantissa, "123456789") && isNumber(cell)
}

func isName(cell string) bool { return !isBlank(cell) && !isNumber(cell) }

// hasNames reports whether a row holds a name after its first cell.
func hasNames(r row) bool { return slices.ContainsFunc(r.cells[1:], isName) }

// labelsMatrix reports whether the first column repeats the first row, as the labels of a matrix do.
func labelsMatrix(rows []row) bool {
	across := rows[0].cells[1:max(1, rows[0].width())]
	if len(rows) != len(across)+1 || len(across) < 2 {
		return false
	}
	unmatched := map[string]int{}
	for i, label := range across {
		unmatched[strings.ToLower(label)]++
		unmatched[strings.ToLower(rows[i+1].cells[0])]--
	}
	return len(unmatched) == len(across) && !slices.ContainsFunc(across, func(label string) bool { return unmatched[strings.ToLower(label)] != 0 })
}

// isMatrix tells a matrix from a list without a header, which is narrow and has names in its second column.
func (t *table) isMatrix() bool {
	if t.header != nil || t.isList {
		return false
	}
	width, names := 0, 0
	for _, r := range t.rows {
		width = max(width, r.width())
		if isName(r.cell(1)) {
			names++
		}
	}
	first := t.rows[0]
	switch {
	case names > 0 && labelsMatrix(t.rows) && (isName(first.cell(2)) || isBlank(first.cells[0])):
		return true
	case names > 1, len(t.rows) == 1 && !isZero(first.cells[0]):
		return false
	case width > len(t.schema.headerless), isBlank(first.cells[0]):
		return true
	case names == 1:
		return isName(first.cell(1)) && !isNumber(first.cell(first.width()-1))
	}
	// Few columns of numbers, where the names of a list would be numbers too.
	return len(t.rows) == width || len(t.rows) < width && hasZeroDiagonal(t.rows, 0) ||
		len(t.rows) == width-1 && hasZeroDiagonal(t.rows, 1) ||
		len(t.rows) == width+1 && hasZeroDiagonal(t.rows[1:], 0)
}

func hasZeroDiagonal(rows []row, margin int) bool {
	for i, r := range rows {
		if !isZero(r.cell(i + margin)) {
			return false
		}
	}
	return true
}

// findLabels says whether the first row and the first column name the nodes.
func (t *table) findLabels() (top, left bool, err error) {
	first, rest := t.rows[0], t.rows[1:]
	if len(rest) == 0 {
		return false, false, nil
	}
	var across, down []string
	for _, r := range rest {
		down = append(down, r.cells[0])
	}
	across = first.cells[1:first.width()]
	corner := first.cells[0]
	top, left = mostlyNames(across), mostlyNames(down)
	if top || left {
		// Names along one side leave the other to be told by the count of cells.
		top = top || slices.Equal(across, down)
		return top, left, nil
	}
	// From here on, any labels are numbers.
	mirrored := labelsMatrix(t.rows)
	blankDiagonal := isBlank(corner)
	for i, r := range rest {
		blankDiagonal = blankDiagonal && isBlank(r.cell(i+1))
	}
	switch {
	case blankDiagonal && (!mirrored || !counts(across)):
		if mirrored {
			t.Warnf(first.line, `the first row and column are read as amounts; if they are labels, write "node" in the corner`)
		}
	case !isNumber(corner) && mirrored:
		return true, true, nil
	case !isNumber(corner):
		return false, false, t.Errorf(first.line, "the corner holds %s, so the first row and column should be labels, but they do not name the same nodes once each; in a matrix without labels, write 0 there", syntax.Quote(corner))
	case mirrored && len(across) > 2 && across[0] == "1" && counts(across):
		t.Warnf(first.line, "the first row and column count from 1 to %d, yet are read as amounts; if they are labels, empty the corner", len(across))
	case len(rest) == first.width() && counts(first.cells[:first.width()]) && hasZeroDiagonal(rest, 0):
		return true, false, nil
	case len(t.rows) == first.width()-1 && counts(append([]string{corner}, down...)) && hasZeroDiagonal(t.rows, 1):
		return false, true, nil
	case len(t.rows) <= len(t.schema.headerless) && len(t.rows) == first.width() && !hasZeroDiagonal(t.rows, 0):
		return false, false, t.Errorf(first.line, "this may be a matrix or a list of %ss; give a matrix zeros on its diagonal, and a list the header %s", t.schema.noun, t.schema.heading(t.schema.headerless[:first.width()]))
	}
	return false, false, nil
}

// mostlyNames lets one mistyped amount be reported as such, and not be taken for a label.
func mostlyNames(cells []string) bool {
	names := 0
	for _, cell := range cells {
		if isName(cell) {
			names++
		}
	}
	return 2*names > len(cells)
}

// counts reports whether cells count up from 0 or 1.
func counts(cells []string) bool {
	start := 0
	if len(cells) > 0 && cells[0] == "1" {
		start = 1
	}
	for i, cell := range cells {
		if cell != strconv.Itoa(start+i) {
			return false
		}
	}
	return true
}
