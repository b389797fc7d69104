package main

import (
	"runtime"
	"syscall"
	"time"
)

// startupAllowance is the part of the program's start that a budget need not cover.
const startupAllowance = 15 * time.Millisecond

// budgetStart is when a command's budget began, as the one who waits for it sees
// it. Loading the program is all computation, so the CPU time so far measures it.
func budgetStart() time.Time {
	var usage syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &usage) != nil {
		return time.Now()
	}
	loading := time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	return time.Now().Add(-max(0, loading-startupAllowance))
}

// budgetLeft is what remains after starting and reading. Those take at most half, and
// nothing of the shortest budgets. If they alone took longer than the budget, they come on top.
func budgetLeft(budget time.Duration, started time.Time) time.Duration {
	spent := time.Since(started)
	if spent >= budget {
		return budget
	}
	return max(budget-spent, budget/2, min(budget, 10*time.Millisecond))
}

// recycleMemory lets a short search use the pages that reading has left behind. Fresh
// ones would take much of its time. With many flows, collecting would cost more than it saves.
func recycleMemory(budget time.Duration, flows int) {
	if budget <= 50*time.Millisecond && flows <= 5000 {
		runtime.GC()
	}
}

// reportTime is the part of a budget to keep for summing up and writing a large result.
func reportTime(budget time.Duration, links, routes int) time.Duration {
	const unnoticed = 5 * time.Millisecond
	needed := time.Duration(routes)*2*time.Microsecond + time.Duration(links)*300*time.Nanosecond
	return min(max(needed-unnoticed, 0), budget/4)
}
