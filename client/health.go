package client

import (
	"context"
	"errors"
	"net/http"
)

// ReasonStandby is the Problem.Reason with which a standby that knows the leader answers /readyz.
const ReasonStandby = "standby"

// Health returns nil if the controller leads, or stands by for one that does. Otherwise the error says why nobody leads.
func (c *Client) Health(ctx context.Context) error {
	err := c.send(ctx, http.MethodGet, "/readyz", nil)
	refusal, ok := errors.AsType[*Error](err)
	if ok && refusal.Reason == ReasonStandby {
		return nil
	}
	return err
}
