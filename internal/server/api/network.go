package api

import (
	"context"
	"errors"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/validate"
)

func (s *Server) networkRoutes(r *router) {
	operation(r, "GET /v1/status", huma.Operation{OperationID: "get-status", Summary: "Sum up the controller"},
		func(ctx context.Context, _ *struct{}) (*answer[client.Status], error) {
			status, err := s.controller.Status(ctx)
			status.OpenFlow = s.options.OpenFlow
			return reply(status, err)
		})
	operation(r, "GET /v1/topology", huma.Operation{OperationID: "get-topology", Summary: "Show switches, links and hosts"},
		func(ctx context.Context, _ *struct{}) (*answer[client.Topology], error) {
			return reply(s.controller.Topology(ctx))
		})
	operation(r, "GET /v1/route-trees", huma.Operation{OperationID: "list-route-trees", Summary: "Show what the automata have learnt"}, s.routeTrees)
	operation(r, "GET /v1/capacities", huma.Operation{OperationID: "list-capacities", Summary: "List the capacities that were set through the API"},
		func(ctx context.Context, _ *struct{}) (*answer[client.CapacityList], error) {
			return reply(s.controller.Capacities(ctx))
		})
	put := operation(r, "PUT /v1/capacities", huma.Operation{
		OperationID: "set-capacities", Summary: "Set the capacities and delays of links",
		Description: "Links that are not named keep theirs. A capacity of 0 without a delay withdraws an earlier setting.",
	}, s.setCapacities)
	put.RequestBody = jsonBody(requestSchemaOf[capacitiesRequest](r))
	operation(r, "POST /v1/optimize/delay", huma.Operation{OperationID: "optimize-delay", Summary: "Spread the flows for least delay"},
		func(ctx context.Context, in *spreadInput) (*answer[client.Spread], error) {
			return reply(s.controller.Spread(ctx, in.DryRun))
		})
}

type spreadInput struct {
	DryRun bool `query:"dry_run" doc:"Say what would move, and change nothing"`
}

type treesInput struct {
	Src   string `query:"src" maxLength:"128" doc:"A switch by name or datapath id, or a host's address; with dst, selects one pair"`
	Dst   string `query:"dst" maxLength:"128"`
	Class string `query:"class" maxLength:"128"`
	Limit int    `query:"limit" minimum:"1" maximum:"100000" default:"1000" doc:"The most pairs to return"`
}

func (s *Server) routeTrees(ctx context.Context, in *treesInput) (*answer[client.PairList], error) {
	switch {
	case in.Src == "" && in.Dst == "" && in.Class == "":
		pairs, err := s.controller.LearntPairs(ctx, in.Limit)
		return reply(client.PairList{Pairs: pairs}, err)
	case in.Src == "":
		return nil, validate.Errorf("src", "is required to select a pair")
	case in.Dst == "":
		return nil, validate.Errorf("dst", "is required to select a pair")
	}
	pair, err := s.controller.RouteTrees(ctx, in.Src, in.Dst, in.Class)
	return reply(client.PairList{Pairs: []client.RouteTrees{pair}}, err)
}

func (s *Server) setCapacities(ctx context.Context, in *struct{ Raw rawBody }) (*struct{}, error) {
	body, err := s.read(in.Raw)
	if err != nil {
		return nil, err
	}
	limit := s.policy.Load().limits.Batch
	links, err := decodeCapacities(body, limit)
	if errors.Is(err, errBatchTooLarge) {
		return nil, s.tooLarge("batch", int64(limit))
	} else if err != nil {
		return nil, err
	}
	err = s.controller.SetCapacities(ctx, links)
	if field, ok := errors.AsType[*client.FieldError](err); ok {
		err = within("links"+indexName(field.Index), field)
	}
	return nil, err
}
