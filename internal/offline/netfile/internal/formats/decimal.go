package formats

import (
	"regexp"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
)

// A number as a spreadsheet shows it, for each decimal mark: digits, perhaps in
// groups of three, a fraction, and then an exponent or a unit.
var (
	withPoint = regexp.MustCompile(`^[+-]?(\d*|[1-9]\d{0,2}([,'’ \x{a0}\x{202f}]\d{3})+)(\.\d*)?([eE][+-]?\d+)?[\s\x{a0}\x{202f}]*([A-Za-z/]*)$`)
	withComma = regexp.MustCompile(`^[+-]?(\d*|[1-9]\d{0,2}([.'’ \x{a0}\x{202f}]\d{3})+)(,\d*)?([eE][+-]?\d+)?[\s\x{a0}\x{202f}]*([A-Za-z/]*)$`)
)

// marks may stand between the digits of a number.
const marks = ".,'’ \u00a0\u202f"

func startsAsNumber(cell string) bool {
	digits := strings.TrimLeft(cell, "+-.,")
	return digits != "" && isDigits(digits[:1])
}

// isNumber reports whether a cell is an amount, with either decimal mark.
func isNumber(cell string) bool {
	if !startsAsNumber(cell) {
		return false
	}
	if isDigits(cell) {
		return true
	}
	parts := withPoint.FindStringSubmatch(cell)
	if parts == nil {
		parts = withComma.FindStringSubmatch(cell)
	}
	if parts == nil {
		return false
	}
	_, err := network.ParseBandwidth("1 " + parts[len(parts)-1])
	return err == nil
}

// digitsWithPoint rewrites a number with a decimal point and without grouping.
func digitsWithPoint(cell string, mark byte) string {
	if mark == ',' && !withComma.MatchString(cell) || mark == '.' && !withPoint.MatchString(cell) {
		return cell
	}
	return strings.Map(func(r rune) rune {
		switch {
		case r == rune(mark):
			return '.'
		case strings.ContainsRune(marks, r):
			return -1
		}
		return r
	}, cell)
}

// sighting is a number, and where it stands.
type sighting struct {
	cell string
	line int
}

// spellings gathers the numbers that hold a mark. It keeps the first that needs
// a decimal point (2.5), a decimal comma (2,5), or can be read either way (2,500).
type spellings struct {
	cells                []*string
	point, comma, either sighting
}

func (s *spellings) add(cell *string, line int) {
	if s.point.line > 0 && isDigits(strings.Replace(*cell, ".", "", 1)) {
		return // the usual case, which tells nothing new and needs no rewriting
	}
	s.cells = append(s.cells, cell)
	s.note(*cell, line)
}

func (s *spellings) note(cell string, line int) {
	switch fitsPoint, fitsComma := withPoint.MatchString(cell), withComma.MatchString(cell); {
	case fitsPoint && !fitsComma && s.point.line == 0:
		s.point = sighting{cell, line}
	case fitsComma && !fitsPoint && s.comma.line == 0:
		s.comma = sighting{cell, line}
	case fitsPoint && fitsComma && s.either.line == 0 && strings.ContainsAny(cell, ".,"):
		s.either = sighting{cell, line}
	}
}

func hasMark(cell string) bool {
	return !isDigits(cell) && len(cell) <= maxNumberBytes && startsAsNumber(cell) && strings.ContainsAny(cell, marks)
}

// normalizeNumbers rewrites the numbers in some columns with a decimal point and without grouping.
func (t *table) normalizeNumbers(rows []row, columns []int) error {
	// A spreadsheet formats 1.000 by its locale but leaves 2.5M as typed, so neither tells of the other.
	var bare, withUnit spellings
	for _, r := range rows {
		for _, column := range columns {
			switch cell := r.cell(column); {
			case !hasMark(cell):
			case isDigits(cell[len(cell)-1:]):
				bare.add(&r.cells[column], r.line)
			default:
				withUnit.add(&r.cells[column], r.line)
			}
		}
	}
	for _, numbers := range []spellings{bare, withUnit} {
		mark, err := t.decimalMark(numbers)
		if err != nil {
			return err
		}
		for _, cell := range numbers.cells {
			*cell = digitsWithPoint(*cell, mark)
		}
	}
	return nil
}

func (t *table) decimalMark(numbers spellings) (byte, error) {
	point, comma, either := numbers.point, numbers.comma, numbers.either
	const advice = "say --decimal point or --decimal comma"
	switch {
	case t.Decimal == '.' && comma.line > 0:
		return 0, t.Errorf(comma.line, "%s does not fit --decimal point", syntax.Quote(comma.cell))
	case t.Decimal == ',' && point.line > 0:
		return 0, t.Errorf(point.line, "%s does not fit --decimal comma", syntax.Quote(point.cell))
	case t.Decimal != 0:
		return t.Decimal, nil
	case point.line > 0 && comma.line > 0:
		return 0, t.Errorf(comma.line, "%s needs a decimal comma, but %s on line %d a decimal point", syntax.Quote(comma.cell), syntax.Quote(point.cell), point.line)
	case comma.line > 0:
		return ',', nil
	case point.line > 0 || either.line == 0:
		return '.', nil
	case t.delimiter != ',':
		return 0, t.Errorf(either.line, "%s is ambiguous: it may be %s or %s; %s", syntax.Quote(either.cell),
			plainly(either.cell, '.'), plainly(either.cell, ','), advice)
	case strings.Contains(either.cell, ",") || strings.HasSuffix(either.cell, ".000"):
		t.Warnf(either.line, "%s is read as %s; %s to decide yourself", syntax.Quote(either.cell), plainly(either.cell, '.'), advice)
	}
	// Where commas part the cells, the decimal mark is a point.
	return '.', nil
}

// plainly writes one reading of an ambiguous number so that it cannot be taken for the other.
func plainly(cell string, mark byte) string {
	number := digitsWithPoint(cell, mark)
	if parts := quantity.FindStringSubmatch(number); parts != nil && strings.Contains(parts[1], ".") {
		return strings.TrimSuffix(strings.TrimRight(parts[1], "0"), ".") + parts[2]
	}
	return number
}
