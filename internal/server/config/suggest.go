package config

import (
	"fmt"
	"strings"

	"github.com/sluice-sdn/sluice/internal/text"
)

// suggest names the key that was probably meant, or else lists them all.
func suggest(typed string, known []string) string {
	closest := text.Closest(typed, known)
	if len(closest) == 0 {
		return "the keys here are " + strings.Join(known, ", ")
	}
	return fmt.Sprintf("did you mean %q?", closest[0])
}
