package api

import (
	"context"
	"errors"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/endpoint"
)

func (s *Server) flowRoutes(r *router) {
	post := operation(r, "POST /v1/flows", huma.Operation{OperationID: "request-flows", Summary: "Request a flow, or a batch"}, s.requestFlows)
	post.RequestBody = jsonBody(&huma.Schema{OneOf: []*huma.Schema{requestSchemaOf[client.Request](r), requestSchemaOf[batchRequest](r)}})
	post.Responses["200"] = response("The decision on a batch or a dry run", "application/json", schemaOf[client.Decision](r))
	post.Responses["201"] = response("The flow, durable and confirmed by its switches", "application/json", schemaOf[client.Flow](r))
	post.Responses["409"] = response("Blocked, with the reason and the full links", problemType, schemaOf[problem](r))
	post.Responses["422"] = response("A bad field; nothing has changed", problemType, schemaOf[problem](r))
	post.Responses["503"] = response("Rolled back, with the reason; or there is no leader", problemType, schemaOf[problem](r))

	operation(r, "GET /v1/flows", huma.Operation{OperationID: "list-flows", Summary: "List the flows"}, s.listFlows)
	operation(r, "GET /v1/flows/{id}", huma.Operation{OperationID: "get-flow", Summary: "Show one flow"},
		func(ctx context.Context, in *flowID) (*answer[client.Flow], error) {
			return reply(s.controller.Flow(ctx, in.ID))
		})
	s.amendRoutes(r)
	operation(r, "DELETE /v1/flows/{id}", huma.Operation{OperationID: "release-flow", Summary: "Release a flow"},
		func(ctx context.Context, in *flowID) (*struct{}, error) { return nil, s.controller.Release(ctx, in.ID) })
}

type flowID struct {
	ID string `path:"id"`
}

type requestInput struct {
	DryRun bool `query:"dry_run" doc:"Say what would be admitted, moved and preempted, and change nothing"`
	Raw    rawBody
}

type requestOutput struct {
	Status   int
	Location string `header:"Location" hidden:"true"`
	Body     any
}

func (s *Server) requestFlows(ctx context.Context, in *requestInput) (*requestOutput, error) {
	body, err := s.read(in.Raw)
	if err != nil {
		return nil, err
	}
	limit := s.policy.Load().limits.Batch
	requests, batch, err := decodeRequests(body, limit)
	if errors.Is(err, errBatchTooLarge) {
		return nil, s.tooLarge("batch", int64(limit))
	} else if err != nil {
		return nil, err
	}
	decision := client.Decision{DryRun: in.DryRun}
	if len(requests) > 0 {
		decision, err = s.controller.Request(ctx, requests, in.DryRun)
	}
	if field, ok := errors.AsType[*client.FieldError](err); ok && batch {
		err = within("flows"+indexName(field.Index), field)
	}
	switch {
	case err != nil:
		return nil, err
	case batch || in.DryRun:
		return &requestOutput{Status: http.StatusOK, Body: decision}, nil
	}
	return singleAnswer(decision)
}

func singleAnswer(d client.Decision) (*requestOutput, error) {
	switch {
	case len(d.Admitted) > 0:
		return &requestOutput{Status: http.StatusCreated, Location: endpoint.FlowPath(d.Admitted[0].ID), Body: d.Admitted[0]}, nil
	case len(d.Blocked) > 0:
		blocked := d.Blocked[0]
		p := problemf(http.StatusConflict, "blocked: %s", blocked.Reason)
		p.ID, p.Reason, p.Links = blocked.ID, blocked.Reason, append([]client.FullLink{}, blocked.Links...)
		return nil, p
	case len(d.Failed) > 0:
		failed := d.Failed[0]
		p := problemf(http.StatusServiceUnavailable, "rolled back: %s", failed.Reason)
		p.ID, p.Reason = failed.ID, failed.Reason
		return nil, p
	}
	return nil, errors.New("the controller's decision omits the request")
}

type listInput struct {
	State  client.FlowState `query:"state" enum:"active,waiting"`
	Search string           `query:"q" maxLength:"256" doc:"Words that must all occur, in any case, in the id, addresses, match, class, policy or path"`
	Link   string           `query:"link" maxLength:"256" doc:"Only flows whose path or backup crosses the link with this id"`
	Order  client.FlowOrder `query:"order" enum:"id,priority" default:"id" doc:"By id, or highest priority first"`
	Offset int              `query:"offset" minimum:"0" maximum:"1000000000" doc:"Flows to skip"`
	Limit  int              `query:"limit" minimum:"0" doc:"The most flows to return; 0 returns all"`
}

func (s *Server) listFlows(ctx context.Context, in *listInput) (*answer[client.FlowList], error) {
	return reply(s.controller.FindFlows(ctx, client.FlowQuery(*in)))
}
