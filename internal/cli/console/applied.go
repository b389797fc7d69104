package console

import (
	"io"
	"strings"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/cli/flowset"
)

// Applied writes how a set differs from its file, and what came of each step.
func Applied(w io.Writer, r flowset.Result) error {
	var p page
	for _, s := range r.Steps {
		p.linef("%-7s %s%s", s.Action, s.ID, choose(len(s.Fields) > 0, ": "+strings.Join(s.Fields, ", "), ""))
		if s.Failure != "" {
			p.linef("  Not done: %s", s.Failure)
		}
	}
	_ = Decision(&p, client.Decision{Moved: r.Moved, Preempted: r.Preempted}) // A buffer cannot fail.
	p.linef("Set %s: %d %s, %d unchanged.", r.Set, len(r.Steps)-r.Failures(), choose(r.DryRun, "to do", "done"), r.Unchanged)
	return p.send(w)
}
