package persist

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/server/store"
)

// After a failure, changes that nobody waits for are tried again this often.
const retryInterval = time.Second

// Journal commits in groups: whatever changes during one write goes into the next. The zero value is empty.
type Journal struct {
	out part.Outbox
	// unsaved holds nil for a record that is to be erased.
	unsaved map[string]Record
	waiting []part.Ticket
	writing *Write

	failure   error
	writtenAt time.Time
}

// Write asks to store some changes, and then to call Written.
type Write struct {
	records map[string]Record
	tickets []part.Ticket
}

// Saved says that all changes before an Await are durable, or have failed to be.
type Saved struct {
	Ticket part.Ticket
	Err    error
}

// Mended says that a store which failed works again.
type Mended struct{}

// Put stores a record.
func (j *Journal) Put(record Record) { j.change(record.Key(), record) }

// Erase removes the record that has the same key.
func (j *Journal) Erase(record Record) { j.change(record.Key(), nil) }

func (j *Journal) change(key string, record Record) {
	if j.unsaved == nil {
		j.unsaved = map[string]Record{}
	}
	j.unsaved[key] = record
}

// Await asks for a Saved. Tickets come back in the order they were given.
func (j *Journal) Await(ticket part.Ticket) { j.waiting = append(j.waiting, ticket) }

// Failure is the error of the latest write.
func (j *Journal) Failure() error { return j.failure }

// Flush starts a Write, unless one is under way or there is no need.
func (j *Journal) Flush(now time.Time) []part.Effect {
	resting := j.failure != nil && now.Sub(j.writtenAt) < retryInterval
	if j.writing != nil || len(j.waiting) == 0 && (len(j.unsaved) == 0 || resting) {
		return nil
	}
	j.writing, j.unsaved, j.waiting = &Write{j.unsaved, j.waiting}, nil, nil
	return []part.Effect{j.writing}
}

// Written takes the result of the Write under way. What failed is kept, to be tried again.
func (j *Journal) Written(now time.Time, err error) []part.Effect {
	switch {
	case err != nil && j.failure == nil:
		j.out.Warn("The store fails, so new requests are refused; running flows go on: %v.", err)
	case err == nil && j.failure != nil:
		j.out.Emit(Mended{})
	}
	if err != nil {
		j.keepUnsaved()
	}
	for _, ticket := range j.writing.tickets {
		j.out.Emit(Saved{ticket, err})
	}
	j.writing, j.failure, j.writtenAt = nil, err, now
	return j.out.Take()
}

func (j *Journal) keepUnsaved() {
	for key, record := range j.writing.records {
		if _, newer := j.unsaved[key]; !newer {
			j.change(key, record)
		}
	}
}

// Last returns all that is not known to be stored, for a controller that is stopping.
func (j *Journal) Last() *Write {
	if j.writing != nil {
		j.keepUnsaved()
	}
	return &Write{records: j.unsaved}
}

// Changes encodes the records, in key order. Any goroutine may call it.
func (w *Write) Changes() ([]store.Change, error) {
	changes := make([]store.Change, 0, len(w.records))
	for key, record := range w.records {
		change := store.Change{Key: key}
		if record != nil {
			var err error
			if change.Value, err = json.Marshal(record); err != nil {
				return nil, fmt.Errorf("encoding %s: %w", key, err)
			}
		}
		changes = append(changes, change)
	}
	slices.SortFunc(changes, func(a, b store.Change) int { return strings.Compare(a.Key, b.Key) })
	return changes, nil
}
