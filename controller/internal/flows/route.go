package flows

import (
	"slices"

	"github.com/sluice-sdn/sluice/admission"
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
	// branches are those of the layout that it was made for.
	branches []branch
	// passed counts each leg's traffic, once there is any.
	passed []part.Counter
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
	return r != nil && !r.rollout.Broken() && r.rules.SameWay(&other.rules) && slices.Equal(r.branches, other.branches)
}

// newRoute returns nil if there is no path, or it was decided for other legs than the flow has now.
func (s *Flows) newRoute(f *flow, decided admission.Route) *route {
	paths := decided.Legs()
	if f.lacks != nil || len(paths) != len(f.layout.legs)+len(f.layout.branches) {
		return nil
	}
	r := &route{decided: decided, branches: f.layout.branches, rules: pipeline.Route{Flow: f.ID, Legs: make([]pipeline.Leg, len(f.layout.legs))}}
	r.rollout = rollout.Route{Way: r, Loads: make([]rollout.Load, 0, len(decided.Path)+2)}
	for i := range f.layout.legs {
		l := &f.layout.legs[i]
		path, backup := s.Topology.Links(paths[i].Path), s.Topology.Links(paths[i].Backup)
		if !l.joinedBy(path) {
			return nil
		}
		r.rules.Legs[i] = pipeline.Leg{Span: &l.Span, Path: path, Backup: backup}
		r.load(paths[i].Path, l.Bandwidth)
		r.load(s.Topology.HostLinks(l.From, l.To), l.Bandwidth)
		if backup != nil {
			r.load(paths[i].Backup, 0)
			for _, id := range paths[i].Path {
				r.load(network.Path{topology.Reverse(id)}, 0) // the way back to the first switch
			}
		}
	}
	for _, b := range r.branches {
		r.load(network.Path{b.link}, b.bandwidth)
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

func (l *leg) joinedBy(path []part.Link) bool {
	if len(path) == 0 {
		return path != nil && l.From.Switch == l.To.Switch
	}
	return path[0].From.Switch == l.From.Switch && path[len(path)-1].To.Switch == l.To.Switch
}

// steer starts a flow towards a route, or towards waiting.
func (s *Flows) steer(f *flow, decided admission.Route) {
	var to *rollout.Route
	switch next := s.newRoute(f, decided); {
	case next == nil:
		f.traffic.rate = 0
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
	if f.stage != released {
		// Without the receiver, the frames for it are still known by where it was last.
		stop.Entrances = slices.DeleteFunc(f.layout.entrances(), func(e pipeline.Entrance) bool {
			port := s.Topology.Port(e.From)
			return e.From.Port != 0 && (port == nil || !port.Edge())
		})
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
