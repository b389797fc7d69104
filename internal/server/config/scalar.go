package config

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/sluice-sdn/sluice/internal/fields"
	"github.com/sluice-sdn/sluice/network"
)

// scalar stores what parse makes of a single value's text. Going by the text
// avoids YAML's own guesses, such as octal for 010 and a boolean for "no".
func scalar[T any](to *T, parse func(string) (T, error)) reader {
	return func(v value) {
		switch {
		case v.isNull():
			v.failf("needs a value")
		case v.node.Kind != yaml.ScalarNode:
			v.failf("expected a single value")
		default:
			if parsed, err := parse(strings.TrimSpace(v.node.Value)); v.passes(err) {
				*to = parsed
			}
		}
	}
}

func word(to *string, check func(string) error) reader {
	return scalar(to, func(s string) (string, error) { return s, check(s) })
}

// words reads a list, or one word that stands for a list of one.
func words(to *[]string, check func(string) error) reader {
	one := func(v value) {
		var s string
		word(&s, check)(v)
		*to = append(*to, s)
	}
	return func(v value) {
		if v.node.Kind == yaml.SequenceNode {
			listOf(one)(v)
		} else {
			one(v)
		}
	}
}

func notEmpty(s string) error {
	if s == "" {
		return errors.New("must not be empty")
	}
	return nil
}

// filePath resolves a relative path from the config file's directory.
func filePath(to *string) reader {
	return func(v value) {
		if word(to, notEmpty)(v); *to != "" && !filepath.IsAbs(*to) {
			*to = filepath.Join(filepath.Dir(v.file.path), *to)
		}
	}
}

func oneOf[T ~string](to *T, choices ...string) reader {
	return scalar(to, func(s string) (T, error) {
		if lower := strings.ToLower(s); slices.Contains(choices, lower) {
			return T(lower), nil
		}
		return "", fmt.Errorf("unknown value %q; choose from %s", s, strings.Join(choices, ", "))
	})
}

func boolean(to *bool) reader {
	return scalar(to, func(s string) (bool, error) {
		switch strings.ToLower(s) {
		case "true", "yes", "on":
			return true, nil
		case "false", "no", "off":
			return false, nil
		}
		return false, fmt.Errorf("must be true or false, not %q", s)
	})
}

func integer[T int | int64 | uint8 | uint16 | uint32 | uint64](to *T, low, high int64) reader {
	return scalar(to, func(s string) (T, error) {
		n, err := strconv.ParseInt(strings.ReplaceAll(s, "_", ""), 10, 64)
		if err != nil || n < low || n > high {
			return 0, fmt.Errorf("must be a whole number from %d to %d, not %q", low, high, s)
		}
		return T(n), nil
	})
}

func number(to *float64, low, high float64) reader {
	return scalar(to, func(s string) (float64, error) {
		n, err := strconv.ParseFloat(s, 64)
		if inRange := n >= low && n <= high; err != nil || !inRange {
			return 0, fmt.Errorf("must be a number from %g to %g, not %q", low, high, s)
		}
		return n, nil
	})
}

func bandwidth(to *network.Bandwidth) reader {
	return scalar(to, func(s string) (network.Bandwidth, error) {
		rate, err := fields.ParseRate(s)
		if err == nil && rate == 0 {
			err = errors.New("must be above 0")
		}
		return rate, err
	})
}

func duration(to *time.Duration, low, high time.Duration) reader {
	return scalar(to, func(s string) (time.Duration, error) {
		d, err := time.ParseDuration(strings.ReplaceAll(s, " ", ""))
		if err != nil {
			return 0, fmt.Errorf("%q is not a duration; write it with a unit, like 100ms, 30s or 5m", s)
		}
		if d < low || d > high {
			return 0, fmt.Errorf("must be from %s to %s, not %s", low, high, s)
		}
		return d, nil
	})
}
