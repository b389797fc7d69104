package client

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"strconv"

	"github.com/sluice-sdn/sluice/internal/endpoint"
)

// Request has the requests decided together, and returns once the switches have
// confirmed those admitted. A blocked request is no error: it is in the Decision.
// A bad one refuses them all. A dry run changes nothing.
func (c *Client) Request(ctx context.Context, requests []Request, dryRun bool) (Decision, error) {
	body, err := marshalWithUnits(map[string][]Request{"flows": requests})
	if err != nil {
		return Decision{}, err
	}
	return c.RequestJSON(ctx, body, dryRun)
}

// RequestJSON is Request for a batch that is written as {"flows": [...]}.
func (c *Client) RequestJSON(ctx context.Context, batch []byte, dryRun bool) (Decision, error) {
	return call[Decision](ctx, c, http.MethodPost, "/v1/flows?dry_run="+strconv.FormatBool(dryRun), batch)
}

// Amend changes a flow in place, with no packet lost. If there is no room, the flow stays
// as it was, and the *Error has the status 409 and the reason. A dry run changes nothing.
func (c *Client) Amend(ctx context.Context, id string, change Amendment, dryRun bool) (Amended, error) {
	body, err := change.MarshalJSON()
	if err != nil {
		return Amended{}, err
	}
	return call[Amended](ctx, c, http.MethodPatch, endpoint.FlowPath(id)+"?dry_run="+strconv.FormatBool(dryRun), body)
}

// Replace is Amend for a whole request, so the flow of its ID may get other hosts, another match or another class.
func (c *Client) Replace(ctx context.Context, request Request, dryRun bool) (Amended, error) {
	body, err := request.MarshalJSON()
	if err != nil {
		return Amended{}, err
	}
	return call[Amended](ctx, c, http.MethodPut, endpoint.FlowPath(request.ID)+"?dry_run="+strconv.FormatBool(dryRun), body)
}

// Release gives up a flow.
func (c *Client) Release(ctx context.Context, id string) error {
	return c.send(ctx, http.MethodDelete, endpoint.FlowPath(id), nil)
}

// Flows lists the flows that the query picks.
func (c *Client) Flows(ctx context.Context, q FlowQuery) (FlowList, error) {
	query := url.Values{
		"state": {string(q.State)}, "q": {q.Search}, "link": {q.Link}, "order": {string(q.Order)},
		"offset": {strconv.Itoa(q.Offset)}, "limit": {strconv.Itoa(q.Limit)},
	}
	return call[FlowList](ctx, c, http.MethodGet, "/v1/flows?"+query.Encode(), nil)
}

// Flow returns one flow.
func (c *Client) Flow(ctx context.Context, id string) (Flow, error) {
	return call[Flow](ctx, c, http.MethodGet, endpoint.FlowPath(id), nil)
}

// Status sums up the leader.
func (c *Client) Status(ctx context.Context) (Status, error) {
	return call[Status](ctx, c, http.MethodGet, "/v1/status", nil)
}

// Topology returns switches, links and hosts.
func (c *Client) Topology(ctx context.Context) (Topology, error) {
	return call[Topology](ctx, c, http.MethodGet, "/v1/topology", nil)
}

// RouteTrees returns one pair's trees or, given no names, those of up to limit pairs that
// have learnt. A limit of 0 is the controller's default.
func (c *Client) RouteTrees(ctx context.Context, src, dst, class string, limit int) (PairList, error) {
	query := url.Values{"src": {src}, "dst": {dst}, "class": {class}}
	if limit != 0 {
		query.Set("limit", strconv.Itoa(limit))
	}
	return call[PairList](ctx, c, http.MethodGet, "/v1/route-trees?"+query.Encode(), nil)
}

// SetCapacities sets or withdraws the capacities of links.
func (c *Client) SetCapacities(ctx context.Context, capacities []Capacity) error {
	body, err := marshalWithUnits(map[string][]Capacity{"links": capacities})
	if err != nil {
		return err
	}
	return c.send(ctx, http.MethodPut, "/v1/capacities", body)
}

// Capacities lists what SetCapacities has set, and says which settings apply to no link.
func (c *Client) Capacities(ctx context.Context) (CapacityList, error) {
	return call[CapacityList](ctx, c, http.MethodGet, "/v1/capacities", nil)
}

// Spread moves the admitted flows for least delay.
func (c *Client) Spread(ctx context.Context, dryRun bool) (Spread, error) {
	return call[Spread](ctx, c, http.MethodPost, "/v1/optimize/delay?dry_run="+strconv.FormatBool(dryRun), nil)
}

// Backup opens a copy of the stored state, in the format of "sluice backup". The caller closes it.
func (c *Client) Backup(ctx context.Context) (io.ReadCloser, error) {
	return c.open(ctx, http.MethodGet, "/v1/backup", nil)
}
