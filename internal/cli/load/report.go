package load

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/console"
	"github.com/sluice-sdn/sluice/internal/text"
)

// Counts are the outcomes of some requests. Each was admitted, blocked or failed.
type Counts struct {
	Requests int `json:"requests"`
	Admitted int `json:"admitted"`
	Blocked  int `json:"blocked"`
	Failed   int `json:"failed"`
	// Preempted counts the run's flows that lost their path to its later requests.
	Preempted int `json:"preempted"`
	// Blocking is the blocked share of the requests that were decided.
	Blocking float64 `json:"blocking"`
}

// PriorityCounts are the Counts of one priority.
type PriorityCounts struct {
	Priority int64 `json:"priority"`
	Counts
}

// Report sums up a run.
type Report struct {
	Counts
	Seconds float64 `json:"seconds"`
	// Priorities has the highest first.
	Priorities []PriorityCounts `json:"priorities"`
	// Failure is the latest reason for which a request failed.
	Failure string `json:"failure,omitempty"`
}

// WriteText writes a table of blocking by priority.
func (r Report) WriteText(w io.Writer) error {
	table := text.NewTable("PRIORITY", "REQUESTS", "ADMITTED", "BLOCKED", "BLOCKING", "PREEMPTED", "FAILED")
	row := func(name any, c Counts) {
		table.Row(name, c.Requests, c.Admitted, c.Blocked, console.Percent(c.Blocked, c.Admitted+c.Blocked), c.Preempted, c.Failed)
	}
	for _, p := range r.Priorities {
		row(p.Priority, p.Counts)
	}
	row("all", r.Counts)
	if err := table.Write(w); err != nil {
		return err
	}
	summary := fmt.Sprintf("\n%d requests in %.1f s, %.1f a second.\n", r.Requests, r.Seconds, float64(r.Requests)/r.Seconds)
	if r.Failure != "" {
		summary += "Latest failure: " + text.Printable(r.Failure) + "\n"
	}
	_, err := io.WriteString(w, summary)
	return err
}

// tally counts answers as they come.
type tally struct {
	prefix   string
	progress func(Counts)

	mu         sync.Mutex
	total      Counts
	byPriority map[int64]*Counts
	failure    string
}

func (t *tally) add(batch []client.Request, decision client.Decision, err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	outcomes := map[string]Counts{}
	for _, flow := range decision.Admitted {
		outcomes[flow.ID] = Counts{Requests: 1, Admitted: 1}
	}
	for _, blocked := range decision.Blocked {
		outcomes[blocked.ID] = Counts{Requests: 1, Blocked: 1}
	}
	for _, request := range batch {
		outcome, decided := outcomes[request.ID]
		if !decided {
			outcome = Counts{Requests: 1, Failed: 1}
		}
		t.count(request.Priority, outcome)
	}
	for _, flow := range decision.Preempted {
		if strings.HasPrefix(flow.ID, t.prefix) {
			t.count(flow.Priority, Counts{Preempted: 1})
		}
	}
	if err != nil {
		t.failure = err.Error()
	} else if len(decision.Failed) > 0 {
		t.failure = decision.Failed[0].Reason
	}
	if t.progress != nil {
		t.progress(t.total)
	}
}

func (t *tally) count(priority int64, more Counts) {
	if t.byPriority[priority] == nil {
		t.byPriority[priority] = new(Counts)
	}
	for _, c := range []*Counts{&t.total, t.byPriority[priority]} {
		c.Requests += more.Requests
		c.Admitted += more.Admitted
		c.Blocked += more.Blocked
		c.Failed += more.Failed
		c.Preempted += more.Preempted
		c.Blocking = float64(c.Blocked) / float64(max(c.Admitted+c.Blocked, 1))
	}
}

func (t *tally) report(took time.Duration) Report {
	r := Report{Counts: t.total, Seconds: took.Seconds(), Priorities: []PriorityCounts{}, Failure: t.failure}
	for _, priority := range slices.Backward(slices.Sorted(maps.Keys(t.byPriority))) {
		r.Priorities = append(r.Priorities, PriorityCounts{priority, *t.byPriority[priority]})
	}
	return r
}
