package client

import (
	"context"
	"net/http"
)

// Health returns nil if the controller answers its liveness probe, which a standby does too.
func (c *Client) Health(ctx context.Context) error {
	return c.send(ctx, http.MethodGet, "/healthz", nil)
}
