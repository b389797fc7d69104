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
	for i, l := range f.layout.legs[:min(len(paths), len(f.layout.legs))] {
		path := paths[i].Path
		from, _ := s.switchesOf(l)
		switch {
		case !l.joinedBy(s.Topology.Links(path)) || l.constraints.Allows(graph, from, path):
		case l.constraints.MaxDelay > 0 && graph.Delay(path) > l.constraints.MaxDelay:
			return fmt.Sprintf("its path came to take %s, and %s", graph.Delay(path), f.describeBound(l))
		default:
			return "its path no longer met " + f.describeConstraints()
		}
	}
	return ""
}

func (r *request) describeBound(l leg) string {
	if bound := r.MaxDelay.Duration(); l.constraints.MaxDelay != bound {
		return fmt.Sprintf("max_delay leaves this leg %s of its %s", l.constraints.MaxDelay.Round(time.Microsecond), bound)
	}
	return fmt.Sprintf("max_delay is %s", l.constraints.MaxDelay)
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

// blameConstraint words an Obstacle whose cause is a constraint. full names the links that keep the flow from a path that meets them.
func (r *request) blameConstraint(l leg, obstacle admission.Obstacle, full []string) string {
	var reason string
	switch obstacle.Cause {
	case admission.TooSlow:
		reason = fmt.Sprintf("the quickest path with room takes %s, and %s", obstacle.Delay, r.describeBound(l))
	case admission.Avoided:
		reason = fmt.Sprintf("every path with room crosses what avoid names (%s)", r.Avoid)
	default:
		reason = fmt.Sprintf("no path with room passes what via names (%s) in order, and no switch twice", r.Via)
	}
	return strings.Join(append([]string{reason}, full...), "; ")
}
