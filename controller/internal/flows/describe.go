package flows

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/validate"
	"github.com/sluice-sdn/sluice/network"
)

// Describe returns one admitted flow as the API shows it.
func (s *Flows) Describe(id string) (client.Flow, error) {
	f, err := s.find(id)
	if err != nil {
		return client.Flow{}, err
	}
	return s.describe(f), nil
}

func (s *Flows) describe(f *flow) client.Flow {
	v := s.describeRequest(f.request)
	v.CreatedAt, v.ExpiresAt, v.Installed, v.DroppedPackets = f.createdAt, f.expiresAt, f.rollout.Done(), f.traffic.dropped
	r := f.want()
	if r == nil {
		v.State, v.Reason, v.Path, v.Links = client.Waiting, f.reason, []string{}, []string{}
		return v
	}
	v.MeasuredRate, v.Degraded = f.traffic.rate, s.Delivery.Flow(f.ID)
	s.showRoute(&v, f, r.decided)
	return v
}

func (s *Flows) describeImagined(f *flow, decided admission.Route) client.Flow {
	v := s.describeRequest(f.request)
	s.showRoute(&v, f, decided)
	return v
}

func (s *Flows) describeRequest(r request) client.Flow {
	return client.Flow{
		ID: r.ID, Src: validate.EndName(r.selector.Sources()), Dst: validate.EndName(r.selector.Destinations()), Match: r.Match,
		Bandwidth: r.Bandwidth, Priority: r.Priority, Class: r.Class, Policy: r.policy, Protect: s.wantsBackup(r),
		ReverseBandwidth: r.ReverseBandwidth, MaxDelay: r.MaxDelay, Via: r.Via.List(), Avoid: r.Avoid.List(),
		Set: r.Set, Duration: client.Seconds(r.Duration.Seconds()), ProtectAsked: r.Protect,
	}
}

// showRoute gives the legs that go forward as one path.
func (s *Flows) showRoute(v *client.Flow, f *flow, decided admission.Route) {
	v.State, v.Solver, v.Path, v.Links = client.Active, decided.Solver, []string{}, []string{}
	v.Enforced, v.Hint = !f.layout.partial && f.layout.leftOut() == nil && !f.layout.bridged, f.layout.hint(&f.request, f.traffic.hasCarried)
	if f.vanishes() {
		v.Enforced, v.Hint = false, "its packets do not reach its last leg: a router drops them, or sends them another way"
		if f.selector.HasPrefix() {
			v.Hint += "; through a NAT, dst must be one address, in a subnet that the config lists"
		}
	}
	if hint := f.bypassHint(s.Now()); hint != "" {
		v.Enforced, v.Hint = false, hint
	}
	v.Hint = cmp.Or(s.tagHint(f), v.Hint)
	hint, safe := s.fragmentHint(f)
	v.Enforced, v.Hint = v.Enforced && safe, cmp.Or(v.Hint, hint)
	paths := decided.Legs()
	for i, l := range f.layout.legs[:min(len(paths), len(f.layout.legs))] {
		shown := s.describeLeg(l, paths[i])
		if len(f.layout.legs) > 1 || f.layout.routed {
			shown.From, shown.To = s.Topology.PortName(l.From), s.Topology.PortName(l.To)
			v.Legs = append(v.Legs, shown)
		}
		if l.reverse {
			v.ReversePath = slices.Compact(append(v.ReversePath, shown.Path...))
		} else {
			v.Delay = client.Seconds((v.Delay.Duration() + s.Topology.Graph().Delay(paths[i].Path)).Seconds())
			v.Path, v.Links = slices.Compact(append(v.Path, shown.Path...)), append(v.Links, shown.Links...)
			v.Backup, v.BackupLinks = slices.Compact(append(v.Backup, shown.Backup...)), append(v.BackupLinks, shown.BackupLinks...)
		}
		unmetered := func(id network.LinkID) bool { return !s.Switches.HasMeters(s.Topology.Link(id).From.Switch) }
		v.Enforced = v.Enforced && s.Switches.HasMeters(l.From.Switch) && !slices.ContainsFunc(paths[i].Path, unmetered)
	}
}

// tagHint is for a request that may have forgotten its VLAN. Linux answers untagged ARP
// for the addresses of its VLAN interfaces, though it tags all that it sends from them.
func (s *Flows) tagHint(f *flow) string {
	if f.Match.VLAN != 0 || f.traffic.hasCarried {
		return ""
	}
	src := part.Address{IP: f.selector.Src}
	tagged, untagged := s.Hosts.Elsewhere(src), s.Hosts.Find(src)
	if tagged == nil || untagged == nil || tagged.MAC != untagged.MAC {
		return ""
	}
	return fmt.Sprintf("it takes only untagged frames, but its sender is in VLAN %d; set match.vlan to take those", tagged.VLAN)
}

// describeLeg leaves out the ports, which most flows do not show.
func (s *Flows) describeLeg(l leg, decided admission.Route) client.Leg {
	shown := client.Leg{
		Reverse: l.reverse, Bandwidth: l.Bandwidth, Path: s.switchNames(l.From.Switch, decided.Path), Links: s.Topology.LinkIDs(decided.Path),
	}
	if decided.Backup != nil {
		shown.Backup, shown.BackupLinks = s.switchNames(l.From.Switch, decided.Backup), s.Topology.LinkIDs(decided.Backup)
	}
	return shown
}

func (s *Flows) switchNames(first part.DPID, path network.Path) []string {
	if len(path) == 0 {
		return []string{s.Topology.Name(first)}
	}
	return s.Topology.SwitchNames(path)
}

// ways lists the switches that each direction of a route passes, over all of its legs.
func (s *Flows) ways(f *flow, route admission.Route) (forward, back []string) {
	paths := route.Legs()
	for i, l := range f.layout.legs[:min(len(paths), len(f.layout.legs))] {
		if l.reverse {
			back = append(back, s.switchNames(l.From.Switch, paths[i].Path)...)
		} else {
			forward = append(forward, s.switchNames(l.From.Switch, paths[i].Path)...)
		}
	}
	return slices.Compact(forward), slices.Compact(back)
}

// describeMove comes before the flow is steered. It shows the way back if only that changes.
func (s *Flows) describeMove(change admission.Change) client.Move {
	move := client.Move{ID: change.ID, From: s.Topology.SwitchNames(change.From), To: s.Topology.SwitchNames(change.Route.Path)}
	f := s.byID[change.ID]
	if f == nil || f.want() == nil || len(change.Route.More) == 0 {
		return move
	}
	from, fromBack := s.ways(f, f.want().decided)
	to, toBack := s.ways(f, change.Route)
	if slices.Equal(from, to) && !slices.Equal(fromBack, toBack) {
		from, to = fromBack, toBack
	}
	move.From, move.To = from, to
	return move
}

// ShowLoad fills in what is reserved on a link.
func (s *Flows) ShowLoad(v *client.Link, id network.LinkID) {
	v.Reserved, v.BackupReserved, v.Flows = s.Ledger.Reserved(id), s.core.Spare(id), s.core.FlowsOn(id)
	v.DegradedFlows = s.Delivery.DegradedBy(id)
}

// Standing calls visit for each running flow that is older than the given time.
func (s *Flows) Standing(before time.Time, visit func(network.Path, network.Class, network.Bandwidth)) {
	for _, f := range s.byID {
		if r := f.want(); r != nil && f.createdAt.Before(before) {
			class, _ := s.config.Class(f.Class)
			for i, l := range r.paths() {
				visit(l.Path, class, r.rules.Legs[i].Bandwidth)
			}
		}
	}
}
