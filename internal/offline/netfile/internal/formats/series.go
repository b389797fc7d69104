package formats

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
	"github.com/sluice-sdn/sluice/network"
)

// series is a file with one traffic matrix on each line, row after row. Since
// months of them are larger than a table may be, it is read line by line.
type series struct {
	*File
	nodes     int
	delimiter rune
	title     []row               // the lines above the first matrix
	named     [][2]string         // the pair of each column, if the last of those is a header that names them
	rates     []network.Bandwidth // the unit that each of those headings gives, or 0
	stamp     int                 // cells of time before the loads
	diagonal  bool                // whether a node's traffic to itself has a place
	stride    int                 // cells for each pair, of which the first is its load
	// The decimal marks of the loads without a unit, and with one.
	bareMark, unitMark byte
}

// Abilene's own files have four estimates after each measured load, and count
// 100 bytes in five minutes, since one packet in 100 was sampled.
const (
	abileneNodes  = 12
	abileneStride = 5
	abileneUnit   = 100 * 8 / 300.0
)

// longerThanLists is more cells than a list of flows without a header has on a line.
const longerThanLists = 9

// findSeries returns nil unless a header names pairs of nodes, or the first line of numbers is as long as a whole matrix.
func (f *File) findSeries(nodes []string) *series {
	s := &series{File: f, nodes: len(nodes)}
	known := nodesByHeading(nodes)
	numbered := false
	for number, line := range contentLines(f.Text) {
		s.delimiter = ' '
		if at := slices.IndexFunc([]rune("\t;,"), func(r rune) bool { return strings.ContainsRune(line, r) }); at >= 0 {
			s.delimiter = rune("\t;,"[at])
		}
		cells := s.split(line)
		if s.fits(cells, nodes) {
			if numbered || !s.numbersColumns(cells) {
				return s
			}
			numbered, s.title = true, append(s.title, row{number, cells})
			continue
		}
		if numbered {
			return s // pick says what is wrong with this line
		}
		found, _ := demandSchema.locate(cells)
		if found.isHeader() || number > maxTitleRows || slices.ContainsFunc(cells, isNumber) && len(cells) > 2 {
			return nil
		}
		s.title = append(s.title, row{number, cells})
		if s.readHeader(cells, known) {
			return s
		}
	}
	if numbered { // with nothing below it, it is no header
		s.title = s.title[:len(s.title)-1]
		return s
	}
	return nil
}

// numbersColumns recognises the header 0,1,2,… that pandas writes. Six loads of a small example may count up too.
func (s *series) numbersColumns(cells []string) bool {
	for i, cell := range cells[s.stamp:] {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return s.diagonal || s.nodes > 3 || cells[0] == ""
}

// nodesByHeading finds a node by its name, also as a header in capitals or small letters has it.
func nodesByHeading(nodes []string) map[string]string {
	known := make(map[string]string, len(nodes))
	for _, name := range nodes {
		known[strings.ToLower(name)], known[strings.ToUpper(name)] = name, name
	}
	for _, name := range nodes {
		known[name] = name
	}
	return known
}

func (s *series) split(line string) (cells []string) {
	line = strings.Trim(line, "[]")
	switch {
	case s.delimiter == ' ':
		return strings.Fields(line)
	case strings.Contains(line, `"`):
		if rows, _ := s.splitBy(line, s.delimiter); len(rows) > 0 {
			cells = rows[0].cells
		}
	default:
		cells = strings.Split(line, string(s.delimiter))
	}
	for i, cell := range cells {
		cells[i] = trimBlanks(cell)
	}
	return cells[:row{cells: cells}.width()]
}

// fits works out the layout from the length of a line.
func (s *series) fits(cells, nodes []string) bool {
	square := s.nodes * s.nodes
	names := 0
	for names < len(cells) && isName(cells[names]) {
		names++
	}
	isNode := func(name string) bool { return slices.Contains(nodes, name) }
	// One word in a line that is too long for a list is a slip, which total will name.
	words := slices.DeleteFunc(slices.Clone(cells[names:]), func(cell string) bool { return !isName(cell) })
	slip := len(words) == 1 && !isNode(words[0]) && len(cells)-names >= longerThanLists
	if names > 2 || slices.ContainsFunc(cells[:names], isNode) || len(words) > 0 && !slip {
		return false // only a date and a time may stand beside the loads
	}
	if s.nodes < 3 && (len(cells) != 4 || names > 0 || !isZero(cells[0]) || !isZero(cells[3]) || len(s.title) > 0) {
		return false // so short a line is a row of a list
	}
	for _, s.stamp = range []int{names, max(names, 1)} {
		s.stride, s.diagonal = 1, true
		switch loads := len(cells) - s.stamp; {
		case loads == square:
			return true
		case loads == square-s.nodes && s.nodes > 2:
			s.diagonal = false
			return true
		case loads == abileneStride*square && s.nodes == abileneNodes:
			s.stride = abileneStride
			return true
		}
	}
	return false
}

func (s *series) width() int {
	if s.diagonal {
		return s.stamp + s.stride*s.nodes*s.nodes
	}
	return s.stamp + s.nodes*(s.nodes-1)
}

// pairs says for each cell of a line which nodes it joins, or is zero for a cell that holds no load between two.
func (s *series) pairs(nodes []string) [][2]string {
	for _, r := range s.title {
		if s.named == nil && len(r.cells) >= s.nodes {
			s.Warnf(r.line, `the header is ignored, since it does not name pairs of nodes as "a->b" does`)
		}
	}
	if s.named != nil {
		header := s.title[len(s.title)-1]
		for i, heading := range header.cells {
			if s.named[i][0] == "" && heading != "" && !timeHeading.MatchString(heading) {
				s.WarnAboutf(heading, header.line, "ignored, as it does not name two nodes: %s", syntax.Quote(heading))
			}
		}
		return s.named
	}
	pairs := make([][2]string, s.stamp, s.width())
	nodes = s.lineUp(nodes)
	for _, from := range nodes {
		for _, to := range nodes {
			if s.diagonal || from != to {
				pairs = append(pairs, [2]string{from, to})
				pairs = append(pairs, make([][2]string, s.stride-1)...)
			}
		}
	}
	return pairs
}

var timeHeading = regexp.MustCompile(`(?i)time|date|index|^t$`)

// readHeader reports whether most headings name two nodes, as "Oslo->Rome" or "Oslo_Rome" do.
func (s *series) readHeader(headings []string, known map[string]string) bool {
	pairs, rates := make([][2]string, len(headings)), make([]network.Bandwidth, len(headings))
	count, others := 0, 0
	for i, heading := range headings {
		pairs[i] = splitPair(heading, known)
		if open := strings.LastIndexAny(heading, "(["); pairs[i][0] == "" && open > 0 && isRateUnit(strings.Trim(heading[open:], "([ ])")) {
			pairs[i] = splitPair(strings.TrimSpace(heading[:open]), known)
			rates[i], _ = parseRateUnit(strings.Trim(heading[open:], "([ ])"))
		}
		if pairs[i][0] != "" && known[heading] == "" {
			count++
		} else if heading != "" && !timeHeading.MatchString(heading) {
			others++
		}
	}
	if count > others && len(headings) > 1 {
		s.named, s.rates, s.stride = pairs, rates, 1
	}
	return s.named != nil
}

func splitPair(heading string, known map[string]string) [2]string {
	for at := range min(len(heading), maxNameBytes+1) {
		rest := strings.TrimLeft(heading[at:], " _->→:|/")
		if len(rest) < len(heading)-at && known[heading[:at]] != "" && known[rest] != "" {
			return [2]string{known[heading[:at]], known[rest]}
		}
	}
	return [2]string{}
}
