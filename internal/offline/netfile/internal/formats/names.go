package formats

import (
	"cmp"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/sluice-sdn/sluice/internal/offline/netfile/internal/syntax"
)

// CleanName makes names that look alike equal: macOS writes "ü" as two characters.
func CleanName(name string) string {
	return norm.NFC.String(strings.ReplaceAll(trimBlanks(name), "\u00a0", " "))
}

// CleanLabel also joins the lines of a label that was made for a drawing.
func CleanLabel(label string) string { return CleanName(strings.Join(strings.Fields(label), " ")) }

// trimBlanks also removes the invisible characters that come along with pasted text.
func trimBlanks(s string) string {
	if s != "" && isVisibleASCII(s[0]) && isVisibleASCII(s[len(s)-1]) {
		return s
	}
	return strings.Trim(strings.TrimSpace(s), "\u200b\u200e\u200f\u2060\ufeff \t")
}

func isVisibleASCII(b byte) bool { return b > ' ' && b <= '~' }

const maxNameBytes = 256

// CheckLength refuses a name or id that is too long.
func CheckLength(name string) error {
	if len(name) > maxNameBytes {
		return fmt.Errorf("name %s is longer than the limit of %d bytes", syntax.Quote(name), maxNameBytes)
	}
	return nil
}

// UniqueNames names each node by its label, or else its id. Nodes that would
// share a name get their id appended: "London#3" and "London#7".
func UniqueNames(nodes []ListedNode) []string {
	names := make([]string, len(nodes))
	uses := make(map[string]int, len(nodes))
	for i, node := range nodes {
		names[i] = cmp.Or(node.Label, node.ID)
		uses[names[i]]++
	}
	for i, node := range nodes {
		if uses[names[i]] == 1 {
			continue
		}
		for uses[names[i]] > 0 {
			names[i] += "#" + node.ID
		}
		uses[names[i]] = 1
	}
	return names
}
