package store

import (
	"bytes"
	"context"
	"slices"
	"strings"
)

// Memory is a Backend for tests. Its records outlive Close, and each Lead ends
// the term before, so a new controller on the same Memory is a restart.
type Memory struct {
	solo
	records map[string][]byte
	failure error
}

// NewMemory returns an empty store.
func NewMemory() *Memory { return &Memory{records: map[string][]byte{}} }

// Lead returns at once.
func (m *Memory) Lead(ctx context.Context) (Term, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	return memoryTerm{m.begin(), m}, nil
}

// Close ends the running term, as a crash or a lost election would.
func (m *Memory) Close() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.end()
	return nil
}

// FailWrites makes every Write change nothing and return err, until it is called with nil.
func (m *Memory) FailWrites(err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.failure = err
}

// Records returns a copy of the records, in key order.
func (m *Memory) Records() []Change {
	m.mu.Lock()
	defer m.mu.Unlock()
	records := make([]Change, 0, len(m.records))
	for key, value := range m.records {
		records = append(records, Change{key, bytes.Clone(value)})
	}
	slices.SortFunc(records, byKey)
	return records
}

func byKey(a, b Change) int { return strings.Compare(a.Key, b.Key) }

type memoryTerm struct {
	soloTerm
	memory *Memory
}

func (t memoryTerm) Load(ctx context.Context, visit func(string, []byte) error) error {
	if err := t.during(ctx, func() error { return nil }); err != nil {
		return err
	}
	for _, record := range t.memory.Records() {
		if err := visit(record.Key, record.Value); err != nil {
			return err
		}
	}
	return nil
}

func (t memoryTerm) Write(ctx context.Context, changes []Change) error {
	return t.during(ctx, func() error {
		if t.memory.failure != nil {
			return t.memory.failure
		}
		for _, change := range changes {
			if change.Value == nil {
				delete(t.memory.records, change.Key)
			} else {
				t.memory.records[change.Key] = bytes.Clone(change.Value)
			}
		}
		return nil
	})
}
