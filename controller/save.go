package controller

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/sluice-sdn/sluice/internal/server/store"
)

const (
	writeTimeout = 10 * time.Second
	// After a failure, changes that nobody waits for are tried again this often.
	writeRetry = time.Second
)

// snapshot returns a record as it is now, or nil if there is to be none. It runs on the engine's goroutine.
type snapshot func() any

// saveState commits in groups: whatever changes during one write goes into the next.
type saveState struct {
	unsavedKeys map[string]snapshot
	saveWaiters []func(error)
	// writing holds the keys of the write under way, if there is one.
	writing map[string]snapshot
	saveErr error
	savedAt time.Time
}

func newSaveState() saveState { return saveState{unsavedKeys: map[string]snapshot{}} }

func (e *engine) save(key string, record snapshot) { e.unsavedKeys[key] = record }

func (e *engine) erase(key string) { e.save(key, func() any { return nil }) }

// afterSave calls then once all changes so far are durable, or have failed to be.
func (e *engine) afterSave(then func(error)) { e.saveWaiters = append(e.saveWaiters, then) }

func (e *engine) startSave() {
	resting := e.saveErr != nil && time.Since(e.savedAt) < writeRetry
	if e.writing != nil || len(e.saveWaiters) == 0 && (len(e.unsavedKeys) == 0 || resting) {
		return
	}
	waiters, write := e.saveWaiters, e.prepareWrite()
	e.writing, e.unsavedKeys, e.saveWaiters = e.unsavedKeys, map[string]snapshot{}, nil
	e.offload(func() func() {
		err := write()
		return func() {
			e.saved(err)
			for _, then := range waiters {
				then(err)
			}
		}
	})
}

// prepareWrite copies the unsaved records. Encoding and writing them may run on any goroutine.
func (e *engine) prepareWrite() func() error {
	changes, records := make([]store.Change, 0, len(e.unsavedKeys)), make([]any, 0, len(e.unsavedKeys))
	for key, record := range e.unsavedKeys {
		changes, records = append(changes, store.Change{Key: key}), append(records, record())
	}
	return func() (err error) {
		if len(changes) == 0 {
			return nil
		}
		for i, record := range records {
			if record == nil {
				continue
			}
			if changes[i].Value, err = json.Marshal(record); err != nil {
				return fmt.Errorf("encoding %s: %w", changes[i].Key, err)
			}
		}
		slices.SortFunc(changes, func(a, b store.Change) int { return strings.Compare(a.Key, b.Key) })
		// A shutdown lets the write finish.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(e.ctx), writeTimeout)
		defer cancel()
		start := time.Now()
		err = e.term.Write(ctx, changes)
		e.metrics.Stored(time.Since(start), err)
		return err
	}
}

func (e *engine) saved(err error) {
	if err != nil {
		e.keepUnsaved()
	}
	if err != nil && e.saveErr == nil {
		e.warn("The store fails, so new requests are refused; running flows go on: %v.", err)
	}
	if err == nil && e.saveErr != nil {
		e.log.Info("the store works again")
	}
	e.writing, e.saveErr, e.savedAt = nil, err, time.Now()
}

// keepUnsaved puts the keys of the write under way back among the unsaved.
func (e *engine) keepUnsaved() {
	for key, record := range e.writing {
		if e.unsavedKeys[key] == nil {
			e.unsavedKeys[key] = record
		}
	}
}

func (e *engine) saveAtExit() {
	e.workers.Wait()
	e.keepUnsaved()
	e.saveLearners(learnersAtExit)
	if err := e.prepareWrite()(); err != nil {
		e.log.Warn("the latest changes were not stored", zap.Error(err))
	}
}
