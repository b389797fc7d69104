package formats

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// lineUp says which node each row of a matrix without labels stands for.
func (f *File) lineUp(nodes []string) []string {
	sorted := slices.SortedStableFunc(slices.Values(nodes), compareNames)
	switch {
	case f.NodeOrder == FileOrder:
		return nodes
	case f.NodeOrder == NameOrder, numberedFrom(1, sorted):
		return sorted
	case numberedFrom(0, sorted):
		nodes = sorted
	}
	if slices.Equal(nodes, sorted) {
		f.Warnf(0, "the matrix has no labels, so its rows are taken as the network's nodes %s", someOf(nodes, 0))
		return nodes
	}
	differs := 0
	for nodes[differs] == sorted[differs] {
		differs++
	}
	f.Warnf(0, "the matrix has no labels, so its rows are taken as the network's nodes in the order of its file: %s. "+
		"Say --node-order name for %s, or --node-order file to confirm", someOf(nodes, differs), someOf(sorted, differs))
	return nodes
}

func numberedFrom(first int, names []string) bool {
	for i, name := range names {
		if name != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// someOf lists the first names, those around a place, and the last.
func someOf(names []string, place int) string {
	var shown []string
	for i, name := range names {
		switch {
		case i < 4 || i >= place-1 && i <= place+1 || i == len(names)-1:
			shown = append(shown, syntax.Quote(name))
		case shown[len(shown)-1] != "…":
			shown = append(shown, "…")
		}
	}
	return strings.Join(shown, ", ")
}

// compareNames orders as people do: by letters whatever their case, and by the value of numbers.
func compareNames(a, b string) int {
	a, b = strings.ToLower(a), strings.ToLower(b)
	for a != "" && b != "" {
		x, y := leadingDigits(a), leadingDigits(b)
		order := cmp.Compare(a[0], b[0])
		if x == "" || y == "" {
			x, y = a[:1], b[:1]
		} else {
			m, n := strings.TrimLeft(x, "0"), strings.TrimLeft(y, "0")
			order = cmp.Or(cmp.Compare(len(m), len(n)), cmp.Compare(m, n))
		}
		if order != 0 {
			return order
		}
		a, b = a[len(x):], b[len(y):]
	}
	return cmp.Compare(len(a), len(b))
}

func leadingDigits(s string) string { return s[:len(s)-len(strings.TrimLeft(s, "0123456789"))] }
