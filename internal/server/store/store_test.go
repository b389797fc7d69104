package store

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// patience bounds every wait. It is no target: a loaded machine must meet it.
const patience = 30 * time.Second

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("error %v, want %v", got, want)
	}
}

func lead(t testing.TB, backend Backend) Term {
	t.Helper()
	term, err := backend.Lead(t.Context())
	check(t, err)
	return term
}

func put(key, value string) Change { return Change{key, []byte(value)} }

func write(t testing.TB, term Term, changes ...Change) {
	t.Helper()
	check(t, term.Write(t.Context(), changes))
}

func load(t testing.TB, term Term) []Change {
	t.Helper()
	var records []Change
	check(t, term.Load(t.Context(), func(key string, value []byte) error {
		records = append(records, put(key, string(value)))
		return nil
	}))
	return records
}

func wantRecords(t testing.TB, got, want []Change) {
	t.Helper()
	for i := range max(len(got), len(want)) {
		if len(got) != len(want) || got[i].Key != want[i].Key || !bytes.Equal(got[i].Value, want[i].Value) {
			t.Fatalf("%d records, want %d (-want +got):\n%.2000s", len(got), len(want), cmp.Diff(want, got, cmpopts.EquateEmpty()))
		}
	}
}

// flows returns n records of a flow's usual size, in key order.
func flows(n int) []Change {
	records := make([]Change, n)
	for i := range records {
		records[i] = put(fmt.Sprintf("flow/%06d", i), fmt.Sprintf(`{"id":%d,"pad":%q}`, i, strings.Repeat("x", 280)))
	}
	return records
}

func waitLost(t testing.TB, term Term) {
	t.Helper()
	select {
	case <-term.Lost():
	case <-time.After(patience):
		t.Fatal("the term does not end")
	}
}

// testBackend checks what every Backend promises. Each call of open reaches the same records.
func testBackend(t *testing.T, open func() Backend) {
	backend := open()
	term := lead(t, backend)
	wantRecords(t, load(t, term), nil)

	write(t, term)
	write(t, term, put("host/é \n", "\x00\xff"), put("flow/b", ""), put("flow/a", "1"), Change{Key: "flow/absent"})
	want := []Change{put("flow/a", "1"), put("flow/b", ""), put("host/é \n", "\x00\xff")}
	wantRecords(t, load(t, term), want)

	enough := errors.New("enough")
	wantError(t, term.Load(t.Context(), func(string, []byte) error { return enough }), enough)

	term.Resign()
	term.Resign()
	waitLost(t, term)
	next := lead(t, backend)
	wantError(t, term.Write(t.Context(), []Change{put("flow/a", "stale")}), ErrTermOver)
	term.Resign()
	wantRecords(t, load(t, next), want)

	model := NewMemory()
	modelTerm := lead(t, model)
	write(t, modelTerm, want...)
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 12 {
		var changes []Change
		for _, id := range random.Perm(3000)[:1<<round] {
			change := Change{Key: fmt.Sprint("flow/", id)}
			if random.IntN(3) > 0 {
				change.Value = bytes.Repeat([]byte{byte(round)}, random.IntN(600))
			}
			changes = append(changes, change)
		}
		write(t, next, changes...)
		write(t, modelTerm, changes...)
	}
	check(t, backend.Close())
	waitLost(t, next)
	wantError(t, next.Write(t.Context(), want), ErrTermOver)

	backend = open()
	defer backend.Close()
	wantRecords(t, load(t, lead(t, backend)), model.Records())
}
