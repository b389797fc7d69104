package client

import "errors"

// Errors that the API turns into status codes. They arrive wrapped, with detail.
var (
	ErrNotFound    = errors.New("not found")
	ErrNotLeader   = errors.New("this controller is not the leader")
	ErrLimit       = errors.New("limit reached")
	ErrUnavailable = errors.New("unavailable")
)

// FieldError is a bad value in a request, which therefore changed nothing.
type FieldError struct {
	// Index is the position of the request in its batch.
	Index   int
	Field   string
	Message string
}

func (e *FieldError) Error() string { return e.Field + ": " + e.Message }
