package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"
)

var errInterrupted = errors.New("interrupted")

// untilSignal gives up on work that cannot be stopped, such as reading from a
// silent pipe. The work goes on until the command has ended, so it must write no file.
func untilSignal[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result, none T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return none, errInterrupted
	}
}

// endedBySignal is for a command that has nothing to save when it is interrupted.
func endedBySignal(run func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		_, err := untilSignal(cmd.Context(), func() (struct{}, error) { return struct{}{}, run(cmd, args) })
		return err
	}
}

// bothUntilSignal is untilSignal for work with two results.
func bothUntilSignal[A, B any](ctx context.Context, work func() (A, B, error)) (A, B, error) {
	type both struct {
		a A
		b B
	}
	results, err := untilSignal(ctx, func() (both, error) {
		a, b, err := work()
		return both{a, b}, err
	})
	return results.a, results.b, err
}
