package formats

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
)

// records visits the loads of the matrix that Options.Matrix picks.
func (s *series) records(nodes []string, visit visitor) error {
	pairs := s.pairs(nodes)
	if err := s.findMarks(pairs); err != nil {
		return err
	}
	picked, err := s.pick(pairs)
	if err != nil {
		return err
	}
	s.warnOfSummary(picked, pairs)
	var stated units
	if s.stride == abileneStride {
		stated.rate = network.Bandwidth(1)
		s.Warnf(0, "read as Abilene's own format: the first of every five numbers is a load, in 100 bytes per 5 minutes")
	}
	for i, pair := range pairs {
		if pair[0] == "" || isZero(picked.cells[i]) {
			continue
		}
		if s.rates != nil {
			stated.rate = s.rates[i]
		}
		own := stated
		if hasOwnUnit(picked.cells[i]) {
			own.rate = 1 // load has applied it
		}
		load, _ := s.load(picked.cells[i]) // pick has checked it
		if err := visit(newDemand(picked.line, pair[0], pair[1], strconv.FormatFloat(load, 'g', -1, 64), own)); err != nil {
			return err
		}
	}
	return nil
}

var summaryLabel = regexp.MustCompile(`(?i)(^|[^\pL])(mean|average|avg|median|max|maximum|min|minimum|peak|(sub)?totals?|sum|count|std|stdd?ev|variance|percentile|quantile|p(50|9\d+)|\d+ ?%)($|[^\pL])`)

// warnOfSummary leaves the row in, since its label may as well name a scenario.
func (s *series) warnOfSummary(picked row, pairs [][2]string) {
	for i, cell := range picked.cells {
		if pairs[i][0] == "" && summaryLabel.MatchString(cell) && !minutes.MatchString(cell) {
			s.Warnf(picked.line, "the row %s is the matrix that is read, but may be a summary of the others; if so, remove it or pick another with --matrix", syntax.Quote(cell))
		}
	}
}

var minutes = regexp.MustCompile(`(?i)\d[ _]?min`)

func hasOwnUnit(cell string) bool { return !isBare(cell) && startsAsNumber(cell) }

func (s *series) inTitle(line int) bool {
	return len(s.title) > 0 && line <= s.title[len(s.title)-1].line
}

// findMarks decides for the whole file, as for a table, whether 1.500 is above a thousand.
func (s *series) findMarks(pairs [][2]string) (err error) {
	var bare, withUnit spellings
	for number, line := range contentLines(s.Text) {
		hasComma := strings.Contains(line, ",") && (s.delimiter != ',' || strings.Contains(line, `"`))
		if s.inTitle(number) || !hasComma && (bare.point.line > 0 || !strings.Contains(line, ".")) {
			continue // most lines tell nothing new, and need not be split
		}
		cells := s.split(line)
		for i, cell := range cells[:min(len(cells), len(pairs))] {
			switch {
			case pairs[i][0] == "" || !hasMark(cell):
			case hasOwnUnit(cell):
				withUnit.note(cell, number)
			case bare.comma.line == 0 || strings.Contains(cell, "."):
				bare.note(cell, number)
			}
		}
	}
	t := table{File: s.File, delimiter: s.delimiter}
	if s.bareMark, err = t.decimalMark(bare); err == nil {
		s.unitMark, err = t.decimalMark(withUnit)
	}
	return err
}

func (s *series) pick(pairs [][2]string) (picked row, err error) {
	count, peakAt, peak := 0, 0, -1.0
	for number, line := range contentLines(s.Text) {
		if s.inTitle(number) {
			continue
		}
		r := row{number, s.split(line)}
		if len(r.cells) == 0 {
			continue
		}
		if totalLabel.MatchString(r.cells[0]) {
			s.Warnf(number, "the row %s is read as totals, and is left out", syntax.Quote(r.cells[0]))
			continue
		}
		if s.named != nil && len(r.cells) < len(pairs) && strings.Count(line, string(s.delimiter)) >= len(pairs)-1 {
			r.cells = append(r.cells, make([]string, len(pairs)-len(r.cells))...) // its last cells are empty
		}
		count++
		total, err := s.total(r, pairs)
		switch {
		case err != nil:
			return r, err
		case count == s.Matrix:
			return r, nil
		case total > peak:
			picked, peakAt, peak = r, count, total
		}
	}
	switch {
	case count == 0:
		return picked, s.Errorf(0, "the series holds no matrix")
	case s.Matrix > 0:
		return picked, s.Errorf(0, "--matrix is %d, but the series ends at matrix %d", s.Matrix, count)
	case s.Matrix == 0 && count > 1:
		s.Warnf(picked.line, "this is a series of %d matrices, of which number %d, the peak, is read; --matrix picks another", count, peakAt)
	}
	return picked, nil
}

func (s *series) total(r row, pairs [][2]string) (total float64, err error) {
	if len(r.cells) != len(pairs) {
		return 0, s.Errorf(r.line, "the line has %d cells, but a matrix of this series has %d", len(r.cells), len(pairs))
	}
	for i, pair := range pairs {
		if pair[0] == "" {
			continue
		}
		if isMissing(r.cells[i]) && pair[0] != pair[1] {
			s.Warnf(r.line, "%s is read as no traffic", syntax.Quote(r.cells[i]))
		}
		load, err := s.load(r.cells[i])
		if err != nil {
			return 0, s.Errorf(r.line, "from %s to %s: load %w", syntax.Quote(pair[0]), syntax.Quote(pair[1]), err)
		}
		if pair[0] != pair[1] {
			total += load * s.weightOf(i, r.cells[i])
		}
	}
	return total, nil
}

// weightOf lets loads in different units be added up.
func (s *series) weightOf(column int, cell string) float64 {
	switch {
	case hasOwnUnit(cell):
		return 1
	case s.rates == nil:
		return float64(max(s.Unit, 1))
	}
	return float64(cmp.Or(s.rates[column], s.Unit, 1))
}

// load reads one cell, which programs mostly write as a plain number.
func (s *series) load(cell string) (float64, error) {
	load, err := strconv.ParseFloat(cell, 64)
	if err != nil || !(load >= 0) || math.IsInf(load, 0) || s.bareMark == ',' && strings.Contains(cell, ".") {
		if isBlank(cell) {
			return 0, nil
		}
		mark := s.bareMark
		if hasOwnUnit(cell) {
			mark = s.unitMark
		}
		if load, err = parseLoad(digitsWithPoint(cell, mark), 0); err != nil {
			return 0, err
		}
	}
	if s.stride == abileneStride {
		load *= abileneUnit
	}
	return load, nil
}
