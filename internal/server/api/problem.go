package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"go.uber.org/zap"

	"github.com/sluice-sdn/sluice/client"
	"github.com/sluice-sdn/sluice/internal/validate"
)

const problemType = "application/problem+json"

// problem is the body of every answer that is not a success.
type problem client.Problem

func problemf(status int, format string, args ...any) *problem {
	return &problem{Status: status, Title: http.StatusText(status), Detail: fmt.Sprintf(format, args...)}
}

func (p *problem) Error() string             { return p.Detail }
func (p *problem) GetStatus() int            { return p.Status }
func (p *problem) ContentType(string) string { return problemType }

func (p *problem) write(w http.ResponseWriter) {
	w.Header().Set("Content-Type", problemType)
	w.WriteHeader(p.Status)
	_ = writeJSON(w, p) // The client has left.
}

func fieldProblem(err *client.FieldError) *problem {
	p := problemf(http.StatusUnprocessableEntity, "%s: %s", cmp.Or(err.Field, "body"), err.Message)
	p.Field = err.Field
	return p
}

// newHumaError gives huma's complaints about parameters the shape of all others.
func newHumaError(status int, message string, causes ...error) huma.StatusError {
	for _, cause := range causes {
		if detail, ok := errors.AsType[*huma.ErrorDetail](cause); ok {
			_, field, _ := strings.Cut(detail.Location, ".")
			return fieldProblem(validate.Errorf(field, "%s", detail.Message))
		}
	}
	return problemf(status, "%s", message)
}

// explain turns a handler's error into an answer.
func (s *Server) explain(err error) error {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	if field, ok := errors.AsType[*client.FieldError](err); ok {
		return fieldProblem(field)
	}
	switch {
	case errors.Is(err, client.ErrNotFound):
		return problemf(http.StatusNotFound, "%v", err)
	case errors.Is(err, client.ErrLimit):
		return problemf(http.StatusTooManyRequests, "%v", err)
	case errors.Is(err, client.ErrNotLeader), errors.Is(err, client.ErrUnavailable):
		return huma.ErrorWithHeaders(problemf(http.StatusServiceUnavailable, "%v", err), http.Header{"Retry-After": {"1"}})
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		return problemf(http.StatusGatewayTimeout, "the controller did not answer in time; a change may yet take effect")
	}
	s.options.Log.Error("API request failed", zap.Error(err))
	return problemf(http.StatusInternalServerError, "%v", err)
}
