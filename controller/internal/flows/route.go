package flows

import (
	"slices"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/controller/internal/hosts"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/controller/internal/pipeline"
	"github.com/sluice-sdn/sluice/controller/internal/rollout"
	"github.com/sluice-sdn/sluice/controller/internal/topology"
	"github.com/sluice-sdn/sluice/network"
)

// route is one way for a flow: as the core decided it, as the switches carry it out, and as it is rolled out.
type route struct {
	decided admission.Route
	rules   pipeline.Route
	rollout rollout.Route
}

func routeOf(r *rollout.Route) *route {
	if r == nil {
		return nil
	}
	return r.Way.(*route)
}

func flowOf(f *rollout.Flow) *flow { return f.Owner.(*flow) }

func (f *flow) want() *route { return routeOf(f.rollout.Want()) }

func (f *flow) live() *route { return routeOf(f.rollout.Live()) }

// serves reports whether a route is sound, and does what another would.
func (r *route) serves(other *route) bool {
	return r != nil && !r.rollout.Broken() && r.rules.SameWay(&other.rules)
}

// newRoute returns nil if there is no path, or the core has yet to hear that a host has moved.
func (s *Flows) newRoute(f *flow, decided admission.Route) *route {
	src, dst := s.ends(f.request)
	path := s.Topology.Links(decided.Path)
	if path == nil || src == nil || dst == nil || !joins(path, src, dst) {
		return nil
	}
	r := &route{decided: decided, rules: pipeline.Route{Flow: f.ID, Legs: []pipeline.Leg{{
		Entrance: pipeline.Entrance{From: src.At, Selector: f.selector}, To: dst.At, DstMAC: dst.MAC,
		Bandwidth: f.Bandwidth, Path: path, Backup: s.Topology.Links(decided.Backup),
	}}}}
	r.rollout = rollout.Route{Way: r, Loads: make([]rollout.Load, 0, len(path))}
	r.load(decided.Path, f.Bandwidth)
	if decided.Backup != nil {
		r.load(decided.Backup, 0)
		for _, id := range decided.Path {
			r.load(network.Path{topology.Reverse(id)}, 0) // the way back to the first switch
		}
	}
	return r
}

func (r *route) load(path network.Path, bandwidth network.Bandwidth) {
	for _, id := range path {
		if i := slices.IndexFunc(r.rollout.Loads, func(l rollout.Load) bool { return l.Link == id }); i >= 0 {
			r.rollout.Loads[i].Bandwidth += bandwidth
		} else {
			r.rollout.Loads = append(r.rollout.Loads, rollout.Load{Link: id, Bandwidth: bandwidth})
		}
	}
}

func joins(path []part.Link, src, dst *hosts.Host) bool {
	if len(path) == 0 {
		return src.At.Switch == dst.At.Switch
	}
	return path[0].From.Switch == src.At.Switch && path[len(path)-1].To.Switch == dst.At.Switch
}

// steer starts a flow towards a route, or towards waiting.
func (s *Flows) steer(f *flow, decided admission.Route) {
	var to *rollout.Route
	switch next := s.newRoute(f, decided); {
	case next == nil:
	case f.want().serves(next):
		return
	case f.live().serves(next):
		to = f.rollout.Live()
	default:
		to = &next.rollout
	}
	s.roll(s.rollout.Steer(&f.rollout, to))
	s.changed(f)
}

// roll acts on the rollout's effects, or passes them on in the pipeline's terms.
func (s *Flows) roll(effects []part.Effect) {
	for _, effect := range effects {
		switch e := effect.(type) {
		case rollout.Prepare:
			s.out.Emit(Install{effect, &routeOf(e.Route).rules})
		case rollout.Cutover:
			s.cutOver(e)
		case rollout.Erase:
			s.out.Emit(Erase{&routeOf(e.Route).rules})
		case rollout.Confirmed:
			s.confirmed(flowOf(e.Flow))
		case rollout.Refused:
			s.refused(flowOf(e.Flow), e.Reason)
		case rollout.Abandoned:
			s.displaced.Add(flowOf(e.Flow))
		}
	}
}

func (s *Flows) cutOver(step rollout.Cutover) {
	if step.Route != nil {
		s.out.Emit(Point{step, &routeOf(step.Route).rules})
		return
	}
	f := flowOf(step.Flow)
	stop := Stop{Ticket: step, Flow: f.ID, AsBestEffort: s.config.Admission.WaitAsBestEffort}
	if src, _ := s.ends(f.request); src != nil && f.stage != released {
		stop.Entrances = []pipeline.Entrance{{From: src.At, Selector: f.selector}}
	}
	s.out.Emit(stop)
}

// Answered takes the outcome of the barrier of an Install, a Point or a Stop.
func (s *Flows) Answered(ticket part.Ticket, outcome part.Outcome, reason string) []part.Effect {
	switch step := ticket.(type) {
	case rollout.Prepare:
		s.roll(s.rollout.Prepared(step, outcome, reason))
	case rollout.Cutover:
		s.roll(s.rollout.CutOver(s.Now(), step, outcome, reason))
	}
	return s.out.Take()
}
