#include <stdint.h>
#include <lpsolve/lp_lib.h>

// new_program returns a silent program that asks the Go function behind stop whether to give up.
lprec *new_program(int rows, int columns, uintptr_t stop);
