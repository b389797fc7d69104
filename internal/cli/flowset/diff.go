// Package flowset keeps a set of a controller's flows equal to a file, and exports its flows for planning.
package flowset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/fields"
	"github.com/sluice-sdn/sluice/internal/server/config"
	"github.com/sluice-sdn/sluice/internal/validate"
)

// Action is what one flow needs.
type Action string

// A flow is replaced if its hosts, match or class differ, which an amendment cannot say.
const (
	Release Action = "release"
	Change  Action = "change"
	Replace Action = "replace"
	Add     Action = "add"
)

// Step is one difference between the controller and the file.
type Step struct {
	Action Action `json:"action"`
	ID     string `json:"id"`
	// Fields says what is new, as in "bandwidth 8M → 9M".
	Fields []string `json:"fields,omitempty"`
	// Failure is why the step was not taken.
	Failure string `json:"failure,omitempty"`

	// index is the place of wanted in the file.
	index       int
	has, wanted client.Request
}

// Result is the steps that make a set equal to a file, and what came of them.
type Result struct {
	Set       string             `json:"set"`
	DryRun    bool               `json:"dry_run"`
	Steps     []Step             `json:"steps"`
	Unchanged int                `json:"unchanged"`
	Moved     []client.Move      `json:"moved"`
	Preempted []client.Preempted `json:"preempted"`
}

// Diff lists the steps in the order in which they are taken: what frees room comes first.
// A flow that is in no set joins this one if the file has its id. An error is a *client.FieldError.
func Diff(set string, live []client.Flow, wanted []client.Request) (Result, error) {
	result := Result{Set: set, Steps: []Step{}, Moved: []client.Move{}, Preempted: []client.Preempted{}}
	unnamed := map[string]client.Flow{}
	for _, f := range live {
		unnamed[f.ID] = f
	}
	for i, request := range wanted {
		request.Set = set
		f, exists := unnamed[request.ID]
		delete(unnamed, request.ID)
		step := Step{Action: Add, ID: request.ID, index: i, wanted: normal(request)}
		if exists {
			step.Action, step.has = Replace, normal(requestOf(f))
		}
		switch {
		case f.Policy != "" || f.Set != "" && f.Set != set:
			return result, &client.FieldError{Index: i, Field: "id", Message: fmt.Sprintf("flow %q belongs to %s", f.ID, owner(f))}
		case exists && len(differences(step.has, step.wanted)) == 0:
			result.Unchanged++
			continue
		case exists && len(differences(step.amendment().ApplyTo(step.has), step.wanted)) == 0:
			step.Action = Change
		}
		step.Fields = differences(step.has, step.wanted)
		result.Steps = append(result.Steps, step)
	}
	for _, f := range live {
		if _, left := unnamed[f.ID]; left && f.Set == set {
			result.Steps = append(result.Steps, Step{Action: Release, ID: f.ID, has: normal(requestOf(f))})
		}
	}
	slices.SortStableFunc(result.Steps, func(a, b Step) int {
		return cmp.Or(cmp.Compare(a.turn(), b.turn()), cmp.Compare(b.wanted.Priority, a.wanted.Priority))
	})
	return result, nil
}

func owner(f client.Flow) string {
	if f.Policy != "" {
		return "the policy " + f.Policy
	}
	return fmt.Sprintf("the set %q", f.Set)
}

func (s *Step) turn() int {
	switch {
	case s.Action == Release:
		return 0
	case s.Action == Change && s.wanted.Bandwidth <= s.has.Bandwidth && s.wanted.ReverseBandwidth <= s.has.ReverseBandwidth:
		return 1
	case s.Action == Change:
		return 2
	}
	return 3
}

func requestOf(f client.Flow) client.Request {
	return client.Request{
		ID: f.ID, Src: f.Src, Dst: f.Dst, Match: f.Match, Bandwidth: f.Bandwidth, Priority: f.Priority, Class: f.Class,
		Protect: f.ProtectAsked, Duration: f.Duration.Duration(), ReverseBandwidth: f.ReverseBandwidth,
		MaxDelay: f.MaxDelay, Via: client.NamesOf(f.Via...), Avoid: client.NamesOf(f.Avoid...), Set: f.Set,
	}
}

// normal gives one spelling to requests that mean the same.
func normal(r client.Request) client.Request {
	src, _ := validate.End(r.Src)
	dst, _ := validate.End(r.Dst)
	r.Src, r.Dst, r.MaxDelay = validate.EndName(src), validate.EndName(dst), client.Seconds(r.MaxDelay.Duration().Seconds())
	if r.Class == config.DefaultClass {
		r.Class = ""
	}
	return r
}

// differences words the fields that differ. For a new flow, those are the ones that it has.
func differences(has, wanted client.Request) (words []string) {
	former, next := spelled(has), spelled(wanted)
	for i, field := range next {
		switch {
		case field.text == former[i].text || has.ID == "" && (field.name == "id" || field.name == "set"):
		case has.ID == "":
			words = append(words, field.name+" "+field.text)
		case field.name == "protect":
			words = append(words, fmt.Sprintf("protect %t → %t", has.Protect, wanted.Protect))
		default:
			words = append(words, fmt.Sprintf("%s %s → %s", field.name, cmp.Or(former[i].text, "none"), cmp.Or(field.text, "none")))
		}
	}
	return words
}

type spelling struct{ name, text string }

// spelled has "" for a field that is left out.
func spelled(r client.Request) (all []spelling) {
	for field, value := range fields.In(r) {
		var text string
		switch given := value.Interface().(type) {
		case client.Match:
			text = strings.Join(fields.Given(given), ",")
		case client.Seconds:
			text = given.Duration().String()
		default:
			text = fmt.Sprint(given)
		}
		if value.IsZero() && field.Name != "priority" {
			text = ""
		}
		all = append(all, spelling{field.Name, text})
	}
	return all
}

// amendment has the fields that differ, and can change in place.
func (s *Step) amendment() client.Amendment {
	has, wanted := s.has, s.wanted
	return client.Amendment{
		Bandwidth: changed(has.Bandwidth, wanted.Bandwidth), ReverseBandwidth: changed(has.ReverseBandwidth, wanted.ReverseBandwidth),
		Priority: changed(has.Priority, wanted.Priority), Duration: changed(has.Duration, wanted.Duration), Protect: changed(has.Protect, wanted.Protect),
		MaxDelay: changed(has.MaxDelay, wanted.MaxDelay), Via: changed(has.Via, wanted.Via), Avoid: changed(has.Avoid, wanted.Avoid), Set: changed(has.Set, wanted.Set),
	}
}

func changed[T comparable](has, wanted T) *T {
	if has == wanted {
		return nil
	}
	return &wanted
}
