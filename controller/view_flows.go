package controller

import (
	"context"
	"fmt"
	"slices"

	"github.com/sluice-sdn/sluice/admission"
	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/network"
)

// Flow returns one admitted flow.
func (c *Controller) Flow(ctx context.Context, id string) (client.Flow, error) {
	return ask(ctx, c, func(e *engine) (client.Flow, error) {
		f, err := e.findFlow(id)
		if err != nil {
			return client.Flow{}, err
		}
		return e.viewFlow(f), nil
	})
}

func (f *flow) visible() bool { return f.stage == admitted || f.stage == acknowledged }

func (e *engine) findFlow(id string) (*flow, error) {
	if f := e.flows[id]; f != nil && f.visible() {
		return f, nil
	}
	return nil, fmt.Errorf("flow %q: %w", id, client.ErrNotFound)
}

func (e *engine) viewFlow(f *flow) client.Flow {
	v := e.viewRequest(f.parsedRequest)
	v.Policy, v.CreatedAt, v.ExpiresAt, v.Installed, v.DroppedPackets = f.policy, f.createdAt, f.expiresAt, f.settled(), f.dropped
	if f.want == nil {
		v.State, v.Reason, v.Path, v.Links = client.Waiting, f.reason, []string{}, []string{}
		return v
	}
	v.MeasuredRate = f.rate
	e.showRoute(&v, f.want.from.sw, f.want.Route)
	return v
}

func (e *engine) viewImagined(r parsedRequest, route admission.Route) client.Flow {
	v := e.viewRequest(r)
	if src := e.byIP[r.Src]; src != nil {
		e.showRoute(&v, src.at.sw, route)
	}
	return v
}

func (e *engine) viewRequest(r parsedRequest) client.Flow {
	return client.Flow{
		ID: r.ID, Src: r.Src.String(), Dst: r.Dst.String(), Match: r.Match,
		Bandwidth: r.Bandwidth, Priority: r.Priority, Class: r.Class, Protect: e.wantsBackup(r),
	}
}

func (e *engine) showRoute(v *client.Flow, first *datapath, route admission.Route) {
	v.State, v.Solver = client.Active, route.Solver
	v.Path, v.Links = e.switchNames(first, route.Path), e.linkIDs(route.Path)
	if route.Backup != nil {
		v.Backup, v.BackupLinks = e.switchNames(first, route.Backup), e.linkIDs(route.Backup)
	}
	v.Enforced = first.hasMeters() && !slices.ContainsFunc(route.Path, func(id network.LinkID) bool { return !e.source(id).sw.hasMeters() })
}

func (e *engine) viewMove(change admission.Change) client.Move {
	names := func(path network.Path) []string {
		if len(path) == 0 {
			return []string{}
		}
		return e.switchNames(e.source(path[0]).sw, path)
	}
	return client.Move{ID: change.ID, From: names(change.From), To: names(change.Route.Path)}
}

func (e *engine) switchNames(first *datapath, path network.Path) []string {
	names := append(make([]string, 0, len(path)+1), first.name)
	for _, id := range path {
		names = append(names, e.target(id).sw.name)
	}
	return names
}

func (e *engine) linkIDs(path network.Path) []string {
	ids := make([]string, len(path))
	for i, id := range path {
		ids[i] = e.linkID(id)
	}
	return ids
}
