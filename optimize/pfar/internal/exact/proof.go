// Package exact proves plans optimal, by branch and bound over every path that could be in a better one.
package exact

import (
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/model"
)

// Proof is what is known of a plan.
type Proof int

// What a prover may reach.
const (
	Unproven Proof = iota
	// Optimal means that no plan has more merit.
	Optimal
	// Settled means that none wins the ties either.
	Settled
)

// Prover looks among a program's plans for better ones than best. It returns
// the best of all, and what is proven about the program.
type Prover func(p *Program, best *model.Packing, s budget.Span) (*model.Packing, Proof)

// InTurn gives one prover a share of the time, and another the rest.
func InTurn(first Prover, share float64, second Prover) Prover {
	return func(p *Program, best *model.Packing, s budget.Span) (*model.Packing, Proof) {
		best, reached := first(p, best, s.Part(share))
		if reached == Settled || s.Ended() {
			return best, reached
		}
		best, more := second(p, best, s)
		return best, max(reached, more)
	}
}
