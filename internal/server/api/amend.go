package api

import (
	"context"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/validate"
)

func (s *Server) amendRoutes(r *router) {
	patch := operation(r, "PATCH /v1/flows/{id}", huma.Operation{OperationID: "change-flow", Summary: "Change a flow in place"}, s.amendFlow)
	patch.RequestBody = jsonBody(requestSchemaOf[client.Amendment](r))
	put := operation(r, "PUT /v1/flows/{id}", huma.Operation{OperationID: "replace-flow", Summary: "Give a flow a whole new request"}, s.replaceFlow)
	put.RequestBody = jsonBody(requestSchemaOf[client.Request](r))
	for _, op := range []*huma.Operation{patch, put} {
		op.Responses["409"] = response("Blocked, with the reason and the full links; the flow is as it was", problemType, schemaOf[problem](r))
		op.Responses["422"] = response("A bad field; nothing has changed", problemType, schemaOf[problem](r))
		op.Responses["503"] = response("Rolled back, with the reason; or there is no leader", problemType, schemaOf[problem](r))
	}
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
	return amendedAnswer(s.controller.Amend(ctx, in.ID, change, in.DryRun))
}

func (s *Server) replaceFlow(ctx context.Context, in *amendInput) (*answer[client.Amended], error) {
	body, err := s.read(in.Raw)
	if err != nil {
		return nil, err
	}
	request := client.Request{Priority: validate.DefaultPriority}
	if err := decode(body, func(d decoder) error { return decodeValid(d, &request, validate.Request) }); err != nil {
		return nil, err
	}
	if request.ID != "" && request.ID != in.ID {
		return nil, validate.Errorf("id", "differs from the one in the URL; a flow keeps its id")
	}
	request.ID = in.ID
	return amendedAnswer(s.controller.Replace(ctx, request, in.DryRun))
}

func amendedAnswer(d client.Decision, err error) (*answer[client.Amended], error) {
	if err == nil {
		_, err = singleAnswer(d)
	}
	if err != nil {
		return nil, err
	}
	return reply(client.Amended{Flow: d.Admitted[0], DryRun: d.DryRun, Moved: d.Moved, Preempted: d.Preempted}, nil)
}
