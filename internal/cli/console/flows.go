package console

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/fields"
	"github.com/sluice-sdn/sluice/internal/text"
)

// Flows writes a table with a row for each flow.
func Flows(w io.Writer, list client.FlowList) error {
	var p page
	if list.Total == 0 {
		p.linef("No flows.")
		return p.send(w)
	}
	table := text.NewTable("ID", "SRC", "DST", "MATCH", "BANDWIDTH", "MEASURED", "PRIORITY", "STATE", "PATH", "NOTES")
	for _, f := range list.Flows {
		table.Row(f.ID, f.Src, f.Dst, match(f.Match), f.Bandwidth, roughly(f.MeasuredRate), f.Priority, string(f.State), route(f.Path), notes(f))
	}
	p.table(table)
	if more := list.Total - len(list.Flows); more > 0 {
		p.linef("... and %d more", more)
	}
	return p.send(w)
}

func match(m client.Match) string {
	return cmp.Or(strings.TrimPrefix(strings.Join(fields.Given(m), ","), "protocol="), "any")
}

// notes lists whatever sets a flow apart from the usual.
func notes(f client.Flow) string {
	var all []string
	note := func(applies bool, words string) {
		if applies {
			all = append(all, words)
		}
	}
	active := f.State == client.Active
	note(f.Reason != "", f.Reason)
	note(f.Class != "" && f.Class != "default", "class "+f.Class)
	note(f.Policy != "", "policy "+f.Policy)
	note(f.Set != "", "set "+f.Set)
	note(f.ReverseBandwidth > 0, fmt.Sprint(f.ReverseBandwidth, " back", choose(active, " on "+route(f.ReversePath), "")))
	note(f.MaxDelay > 0, fmt.Sprint("delay ", choose(active, fmt.Sprint(f.Delay.Duration(), " of "), ""), "at most ", f.MaxDelay.Duration()))
	note(len(f.Via) > 0, "via "+strings.Join(f.Via, ", "))
	note(len(f.Avoid) > 0, "avoids "+strings.Join(f.Avoid, ", "))
	note(legs(f) != "", "legs "+legs(f))
	note(len(f.Backup) > 0, "backup "+route(f.Backup))
	note(active && f.Protect && len(f.Backup) == 0 && len(f.Path) > 1, "no backup")
	if f.Degraded != nil {
		note(true, "degraded: "+f.Degraded.Reason)
	}
	note(active && !f.Installed, "not confirmed")
	note(active && !f.Enforced, "not enforced")
	note(f.DroppedPackets > 0, fmt.Sprint(f.DroppedPackets, " packets dropped"))
	note(!f.ExpiresAt.IsZero(), fmt.Sprint("ends in ", max(0, time.Until(f.ExpiresAt).Round(time.Second))))
	note(f.Hint != "", f.Hint)
	return strings.Join(all, "; ")
}

// Decision writes a line for each flow that a decision touched.
func Decision(w io.Writer, d client.Decision) error {
	var p page
	verb := func(done, would string) string { return choose(d.DryRun, would, done) }
	for _, f := range d.Admitted {
		if f.State == client.Waiting {
			p.linef("%s is admitted but waits: %s", f.ID, f.Reason)
			continue
		}
		p.flow(verb("Admitted", "Would admit"), f)
	}
	for _, move := range d.Moved {
		p.move(d.DryRun, move)
	}
	for _, f := range d.Preempted {
		p.linef("%s %s (priority %d): %s", verb("Preempted", "Would preempt"), f.ID, f.Priority, f.Reason)
	}
	for _, f := range d.Failed {
		p.linef("Rolled back %s: %s", f.ID, f.Reason)
	}
	for _, f := range d.Blocked {
		p.linef("%s %s: %s", verb("Blocked", "Would block"), f.ID, f.Reason)
		for _, link := range f.Links {
			// The reason says all that there is to say of a link with one priority.
			if len(link.Priorities) > 1 {
				p.linef("  %s: %s", link.ID, holders(link))
			}
		}
	}
	return p.send(w)
}

func (p *page) flow(verb string, f client.Flow) {
	backup := choose(len(f.Backup) > 0, ", with a backup on "+route(f.Backup), "")
	back := choose(f.ReverseBandwidth > 0, fmt.Sprintf(", and %s back on %s", f.ReverseBandwidth, route(f.ReversePath)), "")
	delay := choose(f.MaxDelay > 0, fmt.Sprintf(" (%s)", f.Delay.Duration()), "")
	p.linef("%s %s: %s at priority %d on %s%s%s%s", verb, f.ID, f.Bandwidth, f.Priority, route(f.Path), delay, backup, back)
	if f.Hint != "" {
		p.linef("  Note: %s", f.Hint)
	}
}

// Amended writes what a change has made of a flow, and of others.
func Amended(w io.Writer, a client.Amended) error {
	var p page
	verb := choose(a.DryRun, "Would change", "Changed")
	if a.State == client.Waiting {
		p.linef("%s %s: %s at priority %d, and it waits: %s", verb, a.ID, a.Bandwidth, a.Priority, a.Reason)
	} else {
		p.flow(verb, a.Flow)
	}
	if err := p.send(w); err != nil {
		return err
	}
	return Decision(w, client.Decision{DryRun: a.DryRun, Moved: a.Moved, Preempted: a.Preempted})
}

// legs writes those that go forward, where routers or bridges divide them.
func legs(f client.Flow) string {
	var forward []string
	for _, l := range f.Legs {
		if !l.Reverse {
			forward = append(forward, l.From+" to "+l.To)
		}
	}
	return choose(len(forward) > 1, strings.Join(forward, ", "), "")
}

func holders(link client.FullLink) string {
	var all []string
	for _, h := range link.Priorities {
		all = append(all, fmt.Sprintf("%s at priority %d", h.Bandwidth, h.Priority))
	}
	return strings.Join(all, ", ")
}

func (p *page) move(dryRun bool, m client.Move) {
	p.linef("%s %s from %s to %s", choose(dryRun, "Would move", "Moved"), m.ID, route(m.From), route(m.To))
}

// Spread writes the moves for less delay, and what they gain.
func Spread(w io.Writer, s client.Spread) error {
	var p page
	for _, move := range s.Moved {
		p.move(!s.Applied, move)
	}
	if s.Reason != "" {
		p.linef("Nothing moved: %s", s.Reason)
	}
	p.linef("Delay, as mean packets queued: %.4g before, %.4g after; the bound is %.4g", s.Before, s.After, s.Bound)
	return p.send(w)
}

// Event writes one line of the feed.
func Event(w io.Writer, e client.Event) error {
	var p page
	p.linef("%s  %-9s  %s", e.Time.Local().Format("15:04:05.000"), e.Kind, e.Message)
	return p.send(w)
}
