package budget

import "sync"

// InParallel runs the workers, the first on this goroutine, and waits for them.
func InParallel(workers int, run func(worker int)) {
	var others sync.WaitGroup
	for worker := 1; worker < workers; worker++ {
		others.Go(func() { run(worker) })
	}
	run(0)
	others.Wait()
}
