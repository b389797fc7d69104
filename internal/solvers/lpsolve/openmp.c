#include <time.h>

// From version 7, SuiteSparse_config takes its stopwatch from OpenMP. That one clock is
// defined here, so that no release has to link libgomp. A real OpenMP overrides it.
__attribute__((weak)) double omp_get_wtime(void) {
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec + now.tv_nsec / 1e9;
}
