package flows

import (
	"fmt"
	"strings"
	"time"

	"github.com/sluice-sdn/sluice/admission"
)

// brokenConstraint says which constraint a flow's present route no longer meets, or else "".
func (s *Flows) brokenConstraint(f *flow) string {
	if f == nil || !f.constrained() || f.want() == nil || f.lacks != nil {
		return ""
	}
	graph, paths := s.Topology.Graph(), f.want().decided.Legs()
	delays := map[bool]time.Duration{} // by direction
	for i, l := range f.layout.legs[:min(len(paths), len(f.layout.legs))] {
		path := paths[i].Path
		if !l.joinedBy(s.Topology.Links(path)) {
			return ""
		}
		delays[l.reverse] += graph.Delay(path)
		steering := *l.constraints
		steering.MaxDelay = 0
		if from, _ := s.switchesOf(l); !steering.Allows(graph, from, path) {
			return "its path no longer met " + f.describeConstraints()
		}
	}
	if delay, bound := max(delays[false], delays[true]), f.MaxDelay.Duration(); bound > 0 && delay > bound {
		return fmt.Sprintf("its path came to take %s, and max_delay is %s", delay, bound)
	}
	return ""
}

func (r *request) describeConstraints() string {
	var all []string
	if r.MaxDelay > 0 {
		all = append(all, fmt.Sprint("max_delay ", r.MaxDelay.Duration()))
	}
	if r.Via != "" {
		all = append(all, fmt.Sprint("via ", r.Via))
	}
	if r.Avoid != "" {
		all = append(all, fmt.Sprint("avoid ", r.Avoid))
	}
	return strings.Join(all, " and ")
}

// noPath is the reason of a flow that waits, once the event that made it wait no longer explains that.
func (r *request) noPath() string {
	if constraints := r.describeConstraints(); constraints != "" {
		return "no path with room meets " + constraints
	}
	return "no path has room"
}

// blameConstraint words an Obstacle whose cause is a constraint. full names the links that keep the flow from a path that meets them.
func (r *request) blameConstraint(obstacle admission.Obstacle, full []string) string {
	var reason string
	switch obstacle.Cause {
	case admission.TooSlow:
		reason = fmt.Sprintf("the quickest path with room takes %s, and max_delay is %s", obstacle.Delay, r.MaxDelay.Duration())
	case admission.Avoided:
		reason = fmt.Sprintf("every path with room crosses what avoid names (%s)", r.Avoid)
	default:
		reason = fmt.Sprintf("no path with room passes what via names (%s) in order, and no switch twice", r.Via)
	}
	return strings.Join(append([]string{reason}, full...), "; ")
}
