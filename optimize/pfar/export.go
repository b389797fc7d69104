package pfar

import (
	"context"
	"fmt"
	"io"
	"math"

	"github.com/sluice-sdn/sluice/optimize/pfar/internal/budget"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/lpfile"
	"github.com/sluice-sdn/sluice/optimize/pfar/internal/pathfind"
)

// ModelFormat names a file format for integer programs.
type ModelFormat string

// The formats of WriteModel. Both go by the extension .lp, and neither solver reads the other's.
const (
	// LPSolveFormat is the LP format of lp_solve.
	LPSolveFormat ModelFormat = "lp_solve"
	// CPLEXFormat is the CPLEX LP format, which CBC and HiGHS read.
	CPLEXFormat ModelFormat = "cplex"
)

var dialects = map[ModelFormat]lpfile.Dialect{LPSolveFormat: lpfile.LPSolve, CPLEXFormat: lpfile.CPLEX}

// WriteModel writes the problem as an integer program for another solver: a
// binary xF_P for flow F on the P-th of up to eight short paths, which comments
// list by link, a row for each flow and a row for each link. It maximises the
// sum of the admitted priorities, and takes no notice of where flows run now.
// maxHops, if positive, limits the links of a path.
func WriteModel(w io.Writer, p Problem, format ModelFormat, maxHops int) error {
	return WriteModelContext(context.Background(), w, p, ModelOptions{Format: format, MaxHops: maxHops})
}

// ModelOptions tune WriteModelContext.
type ModelOptions struct {
	Format ModelFormat
	// MaxHops, if positive, limits the links of a path.
	MaxHops int
	// Progress, if set, hears how many flows have their paths. Writing starts when all have.
	Progress func(flows int)
}

// WriteModelContext is WriteModel for large problems, whose paths can take minutes
// to find. If ctx ends before that, it writes nothing and returns the cause.
func WriteModelContext(ctx context.Context, w io.Writer, p Problem, options ModelOptions) error {
	syntax, known := dialects[options.Format]
	if !known {
		return fmt.Errorf("pfar: unknown model format %q; use %s or %s", options.Format, LPSolveFormat, CPLEXFormat)
	}
	o := Options{MaxHops: options.MaxHops}
	if err := validate(p, o); err != nil {
		return err
	}
	in := instanceOf(p, o)
	routes := pathfind.ShortRoutes(in, budget.NewMeter(ctx, 0, math.MaxInt), options.Progress)
	if routes == nil {
		return fmt.Errorf("pfar: write model: %w", context.Cause(ctx))
	}
	if err := lpfile.Write(w, syntax, in, routes); err != nil {
		return fmt.Errorf("pfar: write model: %w", err)
	}
	return nil
}
