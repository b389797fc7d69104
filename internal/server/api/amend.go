package api

import (
	"context"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/validate"
)

func (s *Server) amendRoute(r *router) {
	patch := operation(r, "PATCH /v1/flows/{id}", huma.Operation{OperationID: "change-flow", Summary: "Change a flow in place"}, s.amendFlow)
	patch.RequestBody = jsonBody(requestSchemaOf[client.Amendment](r))
	patch.Responses["409"] = response("Blocked, with the reason and the full links; the flow is as it was", problemType, schemaOf[problem](r))
	patch.Responses["422"] = response("A bad field; nothing has changed", problemType, schemaOf[problem](r))
	patch.Responses["503"] = response("Rolled back, with the reason; or there is no leader", problemType, schemaOf[problem](r))
}

type amendInput struct {
	ID     string `path:"id"`
	DryRun bool   `query:"dry_run" doc:"Say what would be changed, moved and preempted, and change nothing"`
	Raw    rawBody
}

func (s *Server) amendFlow(ctx context.Context, in *amendInput) (*answer[client.Amended], error) {
	body, err := s.read(in.Raw)
	if err != nil {
		return nil, err
	}
	var change client.Amendment
	if err := decode(body, func(d decoder) error { return decodeValid(d, &change, validate.Amendment) }); err != nil {
		return nil, err
	}
	d, err := s.controller.Amend(ctx, in.ID, change, in.DryRun)
	if err == nil {
		_, err = singleAnswer(d)
	}
	if err != nil {
		return nil, err
	}
	return reply(client.Amended{Flow: d.Admitted[0], DryRun: d.DryRun, Moved: d.Moved, Preempted: d.Preempted}, nil)
}
