package text

import "strings"

// Closest returns the known words that are nearest to a mistyped one, in any
// case. It returns none if all are far from it.
func Closest(typed string, known []string) []string {
	typed = strings.ToLower(typed[:min(len(typed), 64)])
	var closest []string
	least := len(typed)/3 + 1
	for _, word := range known {
		switch distance := editDistance(typed, strings.ToLower(word)); {
		case distance < least:
			closest, least = []string{word}, distance
		case distance == least:
			closest = append(closest, word)
		}
	}
	return closest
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
