// Package store keeps the controller's state, in a local file or in etcd, and
// decides which process may write it.
package store

import "context"

// Change sets a key, or deletes it if Value is nil. Keys look like "flow/video".
type Change struct {
	Key   string
	Value []byte
}

// Backend is where state lives.
type Backend interface {
	// Lead blocks until this process is the only writer, or ctx ends.
	Lead(ctx context.Context) (Term, error)
	// Leader is the advertised URL of the process that leads, or "" if none is known. It does not block.
	Leader() string
	Close() error
}

// Term is one spell of leadership.
type Term interface {
	// Generation is higher than that of every earlier term, or 0 for a controller that has no peers.
	Generation() uint64
	// Lost is closed once another process may lead.
	Lost() <-chan struct{}
	// Load visits every record in key order. The value is valid only during the call.
	Load(ctx context.Context, visit func(key string, value []byte) error) error
	// Write makes the changes durable, or fails if the term is over. Keys are
	// distinct. After an error, any part of the changes may have been made.
	Write(ctx context.Context, changes []Change) error
	// Resign ends the term, so that a standby need not wait for a timeout.
	Resign()
}
