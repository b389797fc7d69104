package flows

import (
	"slices"
	"time"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/controller/internal/part"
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
	v.CreatedAt, v.ExpiresAt, v.Installed, v.DroppedPackets = f.createdAt, f.expiry.at, f.rollout.Done(), f.traffic.dropped
	r := f.want()
	if r == nil {
		v.State, v.Reason, v.Path, v.Links = client.Waiting, f.reason, []string{}, []string{}
		return v
	}
	v.MeasuredRate = f.traffic.rate
	s.showRoute(&v, r.rules.Legs[0].From.Switch, r.decided)
	return v
}

func (s *Flows) describeImagined(r request, decided admission.Route) client.Flow {
	v := s.describeRequest(r)
	if src, _ := s.ends(r); src != nil {
		s.showRoute(&v, src.At.Switch, decided)
	}
	return v
}

func (s *Flows) describeRequest(r request) client.Flow {
	return client.Flow{
		ID: r.ID, Src: r.selector.Src.String(), Dst: r.selector.Dst.String(), Match: r.Match,
		Bandwidth: r.Bandwidth, Priority: r.Priority, Class: r.Class, Policy: r.policy, Protect: s.wantsBackup(r),
	}
}

func (s *Flows) showRoute(v *client.Flow, first part.DPID, decided admission.Route) {
	v.State, v.Solver = client.Active, decided.Solver
	v.Path, v.Links = s.switchNames(first, decided.Path), s.Topology.LinkIDs(decided.Path)
	if decided.Backup != nil {
		v.Backup, v.BackupLinks = s.switchNames(first, decided.Backup), s.Topology.LinkIDs(decided.Backup)
	}
	unmetered := func(id network.LinkID) bool { return !s.Switches.HasMeters(s.Topology.Link(id).From.Switch) }
	v.Enforced = s.Switches.HasMeters(first) && !slices.ContainsFunc(decided.Path, unmetered)
}

func (s *Flows) switchNames(first part.DPID, path network.Path) []string {
	if len(path) == 0 {
		return []string{s.Topology.Name(first)}
	}
	return s.Topology.SwitchNames(path)
}

func (s *Flows) describeMove(change admission.Change) client.Move {
	return client.Move{ID: change.ID, From: s.Topology.SwitchNames(change.From), To: s.Topology.SwitchNames(change.Route.Path)}
}

// ShowLoad fills in what is reserved on a link.
func (s *Flows) ShowLoad(v *client.Link, id network.LinkID) {
	v.Reserved, v.BackupReserved, v.Flows = s.Ledger.Reserved(id), s.core.Spare(id), s.core.FlowsOn(id)
}

// Standing calls visit for each running flow that is older than the given time.
func (s *Flows) Standing(before time.Time, visit func(network.Path, network.Class, network.Bandwidth)) {
	for _, f := range s.byID {
		if r := f.want(); r != nil && f.createdAt.Before(before) {
			class, _ := s.config.Class(f.Class)
			visit(r.decided.Path, class, f.Bandwidth)
		}
	}
}
