package api

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"os"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
)

// rawBody hands an operation its body unread. Huma would insist on a content
// type, which curl -d does not send, and would parse a batch twice.
type rawBody struct {
	request *http.Request
	writer  http.ResponseWriter
}

// Resolve implements huma.Resolver.
func (b *rawBody) Resolve(ctx huma.Context) []error {
	b.request, b.writer = humago.Unwrap(ctx)
	return nil
}

func (s *Server) read(b rawBody) ([]byte, error) {
	limit := int64(s.policy.Load().limits.BodyBytes)
	if b.request.ContentLength > limit {
		return nil, s.tooLarge("body_bytes", limit)
	}
	body, err := io.ReadAll(http.MaxBytesReader(b.writer, b.request.Body, limit))
	switch {
	case errors.As(err, new(*http.MaxBytesError)):
		return nil, s.tooLarge("body_bytes", limit)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, problemf(http.StatusRequestTimeout, "the body did not arrive within %s", readTimeout)
	case err != nil:
		return nil, problemf(http.StatusBadRequest, "reading the body: %v", err)
	}
	return bytes.TrimPrefix(body, []byte("\ufeff")), nil
}

func (s *Server) tooLarge(limit string, value int64) error {
	s.options.Metrics.LimitReached(limit)
	return problemf(http.StatusRequestEntityTooLarge, "the request is too large: limits.%s is %d", limit, value)
}
