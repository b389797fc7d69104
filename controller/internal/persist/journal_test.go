package persist

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
)

var (
	start   = time.Unix(0, 0)
	errFull = errors.New("no space left")
)

// describe lists a Write's flows, each with its reason, or with a minus if it is erased.
func describe(t *testing.T, w *Write) string {
	t.Helper()
	changes, err := w.Changes()
	if err != nil {
		t.Fatal(err)
	}
	var words []string
	for _, change := range changes {
		var stored Stored
		if change.Value == nil {
			words = append(words, "-"+strings.TrimPrefix(change.Key, flowPrefix))
			continue
		}
		if err := stored.Add(change.Key, change.Value); err != nil {
			t.Fatal(err)
		}
		words = append(words, stored.Flows[0].ID+"="+stored.Flows[0].Reason)
	}
	return strings.Join(words, " ")
}

func flow(id, reason string) Flow {
	return Flow{ID: id, Src: "10.0.0.1", Dst: "10.0.0.2", Bandwidth: 1, Reason: reason}
}

func expectWrite(t *testing.T, effects []part.Effect, want string) {
	t.Helper()
	got := "none"
	if writes := part.Only[*Write](effects); len(writes) > 0 {
		got = describe(t, writes[0])
	}
	if got != want {
		t.Fatalf("want the write %q, got %q", want, got)
	}
}

func expectSaved(t *testing.T, effects []part.Effect, want ...Saved) {
	t.Helper()
	if got := part.Only[Saved](effects); !slices.Equal(got, want) {
		t.Fatalf("want %v, got %v", want, got)
	}
}

func TestChangesDuringAWriteShareTheNext(t *testing.T) {
	var j Journal
	expectWrite(t, j.Flush(start), "none")
	j.Put(flow("a", "1"))
	j.Await("first")
	expectWrite(t, j.Flush(start), "a=1")

	j.Put(flow("b", "1"))
	j.Await("second")
	j.Put(flow("b", "2"))
	j.Erase(Flow{ID: "a"})
	j.Await("third")
	expectWrite(t, j.Flush(start), "none")
	expectSaved(t, j.Written(start, nil), Saved{"first", nil})
	expectWrite(t, j.Flush(start), "-a b=2")
	expectSaved(t, j.Written(start, nil), Saved{"second", nil}, Saved{"third", nil})
	expectWrite(t, j.Flush(start), "none")
}

func TestFailedChangesAreKeptUnlessOutdated(t *testing.T) {
	var j Journal
	j.Put(flow("a", "1"))
	j.Put(flow("b", "1"))
	j.Erase(Flow{ID: "c"})
	j.Await("first")
	j.Flush(start)
	j.Erase(Flow{ID: "b"})
	effects := j.Written(start, errFull)
	expectSaved(t, effects, Saved{"first", errFull})
	if warnings := part.Only[client.Event](effects); len(warnings) != 1 || !errors.Is(j.Failure(), errFull) {
		t.Errorf("warnings: %v; failure: %v", warnings, j.Failure())
	}

	// Changes that nobody waits for rest between attempts.
	expectWrite(t, j.Flush(start), "none")
	later := start.Add(retryInterval)
	expectWrite(t, j.Flush(later), "a=1 -b -c")
	if effects := j.Written(later, errFull); len(effects) > 0 {
		t.Errorf("the same failure was told again: %v", effects)
	}
	j.Await("second")
	expectWrite(t, j.Flush(later), "a=1 -b -c")
	if effects := j.Written(later, nil); len(part.Only[Mended](effects)) != 1 || j.Failure() != nil {
		t.Errorf("effects: %v; failure: %v", effects, j.Failure())
	}
}

func TestLastWriteRepeatsTheOneUnderWay(t *testing.T) {
	var j Journal
	j.Put(flow("a", "1"))
	j.Put(flow("b", "1"))
	j.Flush(start)
	j.Put(flow("b", "2"))
	expectWrite(t, []part.Effect{j.Last()}, "a=1 b=2")
}
