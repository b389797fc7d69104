package formats

import (
	"encoding/csv"
	"errors"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// row is a line of a table that is not blank. Its cells are trimmed.
type row struct {
	line  int
	cells []string
}

// cell is "" beyond the end of the row, and for column -1.
func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

// width leaves out the empty cells at the end.
func (r row) width() int {
	width := len(r.cells)
	for width > 0 && r.cells[width-1] == "" {
		width--
	}
	return width
}

func (r row) filled() (count int) {
	for _, cell := range r.cells {
		if cell != "" {
			count++
		}
	}
	return count
}

// isComment tells "# a remark" from a row whose first name starts with "#".
func (r row) isComment() bool {
	first := r.cells[0]
	return strings.HasPrefix(first, "# ") || strings.HasPrefix(first, "#") && r.filled() == 1
}

// delimiters puts the comma after those that go with decimal commas, so that they win a tie.
const delimiters = "\t;|, "

// sampleBytes is how much of a file is tried with each delimiter.
const sampleBytes = 64 << 10

// separatorLine is how Excel lets a file name its delimiter.
var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([\t;|, :])"?[;,]*\n`)

// splitRows finds the delimiter and splits the file by it.
func (f *File) splitRows(s *schema) ([]row, rune, error) {
	content := f.Text
	var delimiter rune
	if named := separatorLine.FindStringSubmatch(content); named != nil {
		content, delimiter = content[len(named[0])-1:], rune(named[1][0])
	} else {
		delimiter = f.detectDelimiter(s)
	}
	rows, err := f.splitBy(content, delimiter)
	return rows, delimiter, err
}

// detectDelimiter takes the delimiter that shows a header, or else the one that gives most rows one width.
func (f *File) detectDelimiter(s *schema) rune {
	sample := f.Text[:min(len(f.Text), sampleBytes)]
	best, bestScore := ',', 0
	for _, delimiter := range delimiters {
		rows, _ := f.splitBy(sample, delimiter) // the rows before an error still tell
		rowsByWidth, score := map[int]int{}, 0
		for _, r := range rows {
			if len(r.cells) > 1 && !r.isComment() {
				rowsByWidth[len(r.cells)]++
				score = max(score, rowsByWidth[len(r.cells)])
			}
		}
		if delimiter == ' ' && 2*bestScore >= score && bestScore > 0 {
			break // names, titles and units hold spaces too
		}
		if s.findHeader(rows) >= 0 {
			return delimiter
		}
		if score > bestScore {
			best, bestScore = delimiter, score
		}
	}
	return best
}

// blanksAfterQuote matches what people type between a closing quote and the delimiter.
var blanksAfterQuote = regexp.MustCompile(`("[^"\n]*")(?: +([,;|\t\n]|$))?`)

func (f *File) splitBy(content string, delimiter rune) ([]row, error) {
	if countCells(content, delimiter) > syntax.MaxValues {
		return nil, f.Errorf(0, "more than the limit of %d cells", syntax.MaxValues)
	}
	if strings.Contains(content, `" `) {
		content = blanksAfterQuote.ReplaceAllString(content, "$1$2")
	}
	reader := csv.NewReader(strings.NewReader(content))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = delimiter, -1, delimiter != '\t'
	var rows []row
	for {
		cells, err := reader.Read()
		r := row{cells: cells}
		switch syntax, _ := errors.AsType[*csv.ParseError](err); {
		case err == nil:
			r.line, _ = reader.FieldPos(0)
		case syntax == nil: // a string has no read error but its end
			return rows, nil
		case syntax.StartLine != syntax.Line:
			return rows, f.Errorf(syntax.StartLine, "a quote opens here and is not closed at the end of a cell")
		default:
			r = row{syntax.Line, splitTyped(lineOf(content, reader.InputOffset()), delimiter)}
		}
		if delimiter == ' ' && len(r.cells) > 1 && r.cells[0] == "#" {
			r.cells = append([]string{"# " + r.cells[1]}, r.cells[2:]...) // the space of a comment parts no cells
		}
		for i, cell := range r.cells {
			r.cells[i] = cleanCell(cell)
		}
		if r.filled() > 0 {
			rows = append(rows, r)
		}
	}
}

func countCells(content string, delimiter rune) (cells int) {
	if delimiter != ' ' {
		return strings.Count(content, string(delimiter)) + strings.Count(content, "\n")
	}
	for range strings.FieldsSeq(content) {
		cells++
	}
	return cells
}

// splitTyped splits a line that breaks the rules of quoting. Quotes inside cells,
// as in 19" rack, are text. Any other line stays whole, to pass as a title or be refused.
func splitTyped(line string, delimiter rune) []string {
	cells := strings.Split(line, string(delimiter))
	if slices.ContainsFunc(cells, func(cell string) bool { return strings.HasPrefix(strings.TrimSpace(cell), `"`) }) {
		return []string{line}
	}
	return cells
}

// lineOf returns the line that ends at an offset.
func lineOf(content string, end int64) string {
	before := strings.TrimSuffix(content[:end], "\n")
	return before[strings.LastIndexByte(before, '\n')+1:]
}

// cleanCell trims a cell, and undoes the two ways of keeping it text in a spreadsheet: '=x and ="007".
func cleanCell(cell string) string {
	cell = trimBlanks(cell)
	switch {
	case len(cell) > 1 && cell[0] == '\'' && strings.ContainsRune("=+-@", rune(cell[1])):
		return cell[1:]
	case len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.Count(cell, `"`) == 2 && strings.HasSuffix(cell, `"`):
		return cell[2 : len(cell)-1]
	}
	return cell
}

// contentLines yields the lines that are neither blank nor comments, trimmed and with their numbers.
func contentLines(content string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(content) {
			number++
			if line = strings.TrimSpace(line); line != "" && line[0] != '#' && !yield(number, line) {
				return
			}
		}
	}
}
