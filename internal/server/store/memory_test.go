package store

import (
	"syscall"
	"testing"
	"testing/synctest"
)

func TestMemoryIsABackend(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		memory := NewMemory()
		testBackend(t, func() Backend { return memory })
	})
}

func TestMemoryFailsWritesOnDemand(t *testing.T) {
	memory := NewMemory()
	term := lead(t, memory)
	memory.FailWrites(syscall.ENOSPC)
	wantError(t, term.Write(t.Context(), flows(2)), syscall.ENOSPC)
	memory.FailWrites(nil)
	write(t, term, flows(1)...)
	wantRecords(t, memory.Records(), flows(1))
}

func TestLeadingAgainEndsTheTermBefore(t *testing.T) {
	memory := NewMemory()
	old := lead(t, memory)
	lead(t, memory)
	waitLost(t, old)
	wantError(t, old.Write(t.Context(), flows(1)), ErrTermOver)
}
