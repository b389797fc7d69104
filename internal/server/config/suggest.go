package config

import (
	"fmt"
	"strings"
)

// suggest names the key that was probably meant, or else lists them all.
func suggest(typed string, known []string) string {
	typed = strings.ToLower(typed[:min(len(typed), 64)])
	best, least := "", len(typed)/3+2
	for _, key := range known {
		if d := editDistance(typed, key); d < least {
			best, least = key, d
		}
	}
	if best == "" {
		return "the keys here are " + strings.Join(known, ", ")
	}
	return fmt.Sprintf("did you mean %q?", best)
}

// editDistance is Levenshtein's, over bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
