package store

import (
	"errors"
	"time"
)

// ErrNotEmpty is why a restore without force leaves a store alone.
var ErrNotEmpty = errors.New("is not empty")

// mayReplace decides on a restore, given how reading the present store went.
func mayReplace(hasRecords bool, unreadable error, force bool) error {
	switch {
	case errors.Is(unreadable, ErrInUse), unreadable != nil && !force:
		return unreadable
	case hasRecords && !force:
		return ErrNotEmpty
	}
	return nil
}

// replacedName starts the name under which a restore keeps what it replaces.
func replacedName() string { return "replaced-" + time.Now().UTC().Format("20060102T150405.000Z") }

// collect returns a visitor that appends to records.
func collect(records *[]Change) func(string, []byte) error {
	return func(key string, value []byte) error {
		*records = append(*records, Change{key, append([]byte{}, value...)})
		return nil
	}
}
