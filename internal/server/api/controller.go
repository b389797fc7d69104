package api

import (
	"context"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/server/store"
)

// Controller is what the API needs of a controller. Its errors are those of package client.
type Controller interface {
	Leading() bool
	Request(ctx context.Context, requests []client.Request, dryRun bool) (client.Decision, error)
	Amend(ctx context.Context, id string, change client.Amendment, dryRun bool) (client.Decision, error)
	Replace(ctx context.Context, request client.Request, dryRun bool) (client.Decision, error)
	Release(ctx context.Context, id string) error
	FindFlows(ctx context.Context, query client.FlowQuery) (client.FlowList, error)
	Flow(ctx context.Context, id string) (client.Flow, error)
	Topology(ctx context.Context) (client.Topology, error)
	Status(ctx context.Context) (client.Status, error)
	RouteTrees(ctx context.Context, src, dst, class string) (client.RouteTrees, error)
	LearntPairs(ctx context.Context, limit int) ([]client.RouteTrees, error)
	Capacities(ctx context.Context) (client.CapacityList, error)
	SetCapacities(ctx context.Context, capacities []client.Capacity) error
	Spread(ctx context.Context, dryRun bool) (client.Spread, error)
	Records(ctx context.Context) ([]store.Change, error)
	Events(ctx context.Context, after uint64) <-chan client.Event
}
