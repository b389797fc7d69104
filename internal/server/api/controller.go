package api

import (
	"context"

	"github.com/sluice-sdn/sluice/internal/server/store"
	"github.com/sluice-sdn/sluice/internal/view"
)

// Controller is what the API needs of a controller. Its errors are those of package view.
type Controller interface {
	Leading() bool
	Request(ctx context.Context, requests []view.Request, dryRun bool) (view.Decision, error)
	Release(ctx context.Context, id string) error
	FindFlows(ctx context.Context, query view.FlowQuery) (view.FlowList, error)
	Flow(ctx context.Context, id string) (view.Flow, error)
	Topology(ctx context.Context) (view.Topology, error)
	Status(ctx context.Context) (view.Status, error)
	RouteTrees(ctx context.Context, src, dst, class string) (view.RouteTrees, error)
	LearntPairs(ctx context.Context, limit int) ([]view.RouteTrees, error)
	SetCapacities(ctx context.Context, capacities []view.Capacity) error
	Spread(ctx context.Context, dryRun bool) (view.Spread, error)
	Records(ctx context.Context) ([]store.Change, error)
	Events(ctx context.Context, after uint64) <-chan view.Event
}
