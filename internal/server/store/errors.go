package store

import (
	"errors"
	"fmt"
	"strconv"
)

// formatVersion covers the layout of a store and the records in it. It rises
// when an older release would misread what this one writes.
const formatVersion = 2

// The reasons for which a store or a backup is refused.
var (
	ErrDamaged = errors.New("is damaged")
	ErrForeign = errors.New("was not written by Sluice")
	ErrNewer   = errors.New("was written by a newer release of Sluice")
	ErrInUse   = errors.New("is in use by another process")
)

// ErrTermOver is the answer of a term that has resigned or been replaced.
var ErrTermOver = errors.New("this process no longer leads")

var errClosed = errors.New("the store is closed")

func damagedf(format string, args ...any) error {
	return fmt.Errorf("%w (%s)", ErrDamaged, fmt.Sprintf(format, args...))
}

// checkFormat accepts the format versions that this release reads.
func checkFormat(stored string) error {
	version, err := strconv.Atoi(stored)
	switch {
	case err != nil || version < 1:
		return damagedf("its format version reads %.20q", stored)
	case version > formatVersion:
		return fmt.Errorf("%w (format %d; this release reads up to %d)", ErrNewer, version, formatVersion)
	}
	return nil
}

// refusal names the store that err is about, and says what to do next.
func refusal(name string, err error) error {
	var advice string
	switch {
	case errors.Is(err, ErrDamaged):
		advice = "it was left as it is: replace it with 'sluice restore --force BACKUP', or move it away to start with no flows"
	case errors.Is(err, ErrForeign):
		advice = "it was left as it is: move it away, or keep Sluice's state somewhere else"
	case errors.Is(err, ErrNewer):
		advice = "it was left as it is: upgrade Sluice, or restore a backup that this release made"
	case errors.Is(err, ErrInUse):
		advice = "stop that process first"
	case errors.Is(err, ErrNotEmpty):
		advice = "add --force to replace it, and a copy will be kept"
	default:
		return fmt.Errorf("store %s: %w", name, err)
	}
	return fmt.Errorf("store %s %w; %s", name, err, advice)
}
