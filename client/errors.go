package client

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"syscall"

	"github.com/sluice-sdn/sluice/internal/text"
)

// Kinds of failure, for errors.Is. They arrive wrapped, with detail.
var (
	ErrNotFound    = errors.New("not found")
	ErrLimit       = errors.New("limit reached")
	ErrUnavailable = errors.New("unavailable")
	// ErrNotLeader comes from an embedded controller. A Client follows a standby
	// to the leader, and returns ErrUnavailable if there is none.
	ErrNotLeader = errors.New("this controller is not the leader")
)

// FieldError is a bad value in a request, which therefore changed nothing. An
// embedded controller returns it; a Client returns an Error with the Field set.
type FieldError struct {
	// Index is the position of the request in its batch.
	Index   int
	Field   string
	Message string
}

func (e *FieldError) Error() string { return e.Field + ": " + e.Message }

// Error is a controller's refusal.
type Error struct{ Problem }

func (e *Error) Error() string { return text.Printable(e.Detail) }

// Unwrap returns the kind of failure that the status stands for, if any.
func (e *Error) Unwrap() error {
	switch e.Status {
	case http.StatusNotFound:
		return ErrNotFound
	case http.StatusTooManyRequests:
		return ErrLimit
	case http.StatusServiceUnavailable:
		return ErrUnavailable
	}
	return nil
}

// StatusOf is the HTTP status of a refusal, or 0 for any other error.
func StatusOf(err error) int {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.Status
	}
	return 0
}

// notListening is a refused connection, in plain words.
type notListening struct{ server string }

func (e notListening) Error() string { return "no controller is listening at " + e.server }
func (notListening) Unwrap() error   { return syscall.ECONNREFUSED }

func unreachable(err error) error {
	failure, ok := errors.AsType[*url.Error](err)
	if !ok {
		return err
	}
	server := failure.URL
	if u, err := url.Parse(server); err == nil {
		server = u.Scheme + "://" + u.Host
	}
	switch {
	case errors.Is(err, syscall.ECONNREFUSED):
		return notListening{server}
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return fmt.Errorf("cannot trust %s: %w", server, failure.Err)
	}
	return fmt.Errorf("cannot reach the controller at %s: %w", server, failure.Err)
}
