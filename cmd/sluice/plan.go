package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/sluice-sdn/sluice/internal/offline/netfile"
	"github.com/sluice-sdn/sluice/internal/offline/progress"
	"github.com/sluice-sdn/sluice/internal/offline/report"
	"github.com/sluice-sdn/sluice/optimize/pfar"
)

type planFlags struct {
	input        *inputFlags
	flows        string
	options      pfar.Options
	csv, svg, lp outputFile
	lpFormat     pfar.ModelFormat
}

func newPlanCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan {INSTANCE | --network FILE --flows FILE}",
		Short: "Decide offline which flows a network admits, and on which paths",
		Long: `Plan admits the flows with the largest sum of priorities that the links can carry,
with the solver of the live controller. INSTANCE is a JSON, YAML or SNDlib file of
links and flows, or - for standard input. Ctrl-C returns the best plan so far.`,
		Example: `  sluice plan examples/paper-example.json
  sluice plan --network examples/backbone.graphml --flows examples/flows.csv --svg load.svg
  sluice generate star --nodes 50 | sluice plan - --budget 5s --json`,
		Args: cobra.MaximumNArgs(1),
	}
	p := &planFlags{input: addInputFlags(cmd), options: pfar.Options{Solver: pfar.Auto}, lpFormat: pfar.LPSolveFormat}
	addMatrixFlags(cmd, &p.input.options)
	cmd.RunE = p.run
	flags := cmd.Flags()
	flags.StringVar(&p.flows, "flows", "", "the flows for --network: a `file` of flows or traffic")
	flags.DurationVar(&p.options.Budget, "budget", time.Second, "time to take")
	flags.Var(newChoice(&p.options.Solver, map[string]pfar.Solver{"auto": pfar.Auto, "ilp": pfar.ILP, "ga": pfar.GA, "greedy": pfar.Greedy}),
		"solver", "method of search")
	flags.BoolVar(&p.options.Strict, "strict", false, "never give up a flow for any number of lower priority")
	flags.IntVar(&p.options.MaxHops, "max-hops", 0, "most links on a path (default: no limit)")
	flags.Float64Var(&p.options.MoveCost, "move-cost", 0, "`priority` that a plan must gain for each running flow that it moves or preempts")
	flags.Uint64Var(&p.options.Seed, "seed", 1, "seed of the search's random choices")
	flags.StringVar(&p.csv.path, "csv", "", "write each flow's outcome and path to this `file`, or - for standard output")
	flags.StringVar(&p.svg.path, "svg", "", "write a picture of link load to this `file`, or - for standard output")
	flags.StringVar(&p.lp.path, "lp", "", "write the problem as an integer program to this `file`, or - for standard output")
	flags.Var(newChoice(&p.lpFormat, map[string]pfar.ModelFormat{"lp_solve": pfar.LPSolveFormat, "cplex": pfar.CPLEXFormat}),
		"lp-format", "dialect of --lp; CBC reads cplex")
	return cmd
}

func (p *planFlags) run(cmd *cobra.Command, args []string) error {
	started := budgetStart()
	if err := p.check(args); err != nil {
		return err
	}
	outputs := outputFiles{&p.csv, &p.svg, &p.lp}
	if err := outputs.check(cmd, append(args, p.input.network, p.flows)); err != nil {
		return err
	}
	instance, err := p.read(args)
	if err != nil {
		return err
	}
	recycleMemory(p.options.Budget, len(instance.Flows))
	left := budgetLeft(p.options.Budget, started)
	inBudget, cancel := context.WithTimeout(cmd.Context(), left)
	defer cancel()
	p.options.Budget = left - reportTime(left, instance.Graph.NumLinks(), len(instance.Flows))
	plan, err := p.solve(cmd, instance)
	if err != nil {
		return err
	}
	plan.Elapsed = func() time.Duration { return time.Since(started) }
	if asJSON, _ := cmd.Flags().GetBool("json"); !asJSON || p.svg.path != "" {
		plan.Survey(inBudget)
	}
	p.csv.content, p.svg.content = plan.WriteCSV, plan.WriteSVG
	p.lp.content = func(w io.Writer) error { return p.writeModel(cmd, w, instance.Problem) }
	return outputs.write(cmd, func() error { return printResult(cmd, plan, plan.WriteText) })
}

func (p *planFlags) check(args []string) error {
	switch o := p.options; {
	case len(args) == 0 && p.input.network == "":
		return usagef("give an INSTANCE, or --network FILE and --flows FILE")
	case len(args) > 0 && p.input.network+p.flows != "":
		return usagef("give either an INSTANCE, or --network and --flows")
	case o.Budget <= 0:
		return usagef("--budget must be above 0, as in 100ms or 5s")
	case o.MaxHops < 0:
		return usagef("--max-hops must not be negative")
	case o.MoveCost < 0 || math.IsNaN(o.MoveCost) || math.IsInf(o.MoveCost, 0):
		return usagef("--move-cost must be a finite number, 0 or more")
	case p.lp.path != "" && (o.Strict || o.MoveCost > 0):
		return usagef("the model of --lp holds neither --strict nor --move-cost")
	case len(args) == 0:
		return p.input.checkSecondFile("flows", p.flows)
	}
	return nil
}

func (p *planFlags) read(args []string) (*netfile.Instance, error) {
	if len(args) > 0 {
		return p.input.readInstance(args[0], "")
	}
	return p.input.readInstance("", p.flows)
}

func (p *planFlags) solve(cmd *cobra.Command, instance *netfile.Instance) (*report.Plan, error) {
	bar := progress.ForDuration(cmd.ErrOrStderr(), "planning", p.options.Budget)
	defer bar.Close()
	p.options.Progress = func(objective, bound int64) {
		bar.Describe(fmt.Sprintf("priority %d of at most %d", objective, bound))
	}
	solved, err := pfar.Solve(cmd.Context(), instance.Problem, p.options)
	if err != nil {
		return nil, err
	}
	plan := report.NewPlan(instance, solved)
	plan.Interrupted = cmd.Context().Err() != nil
	return plan, nil
}

// writeModel is outside the budget, since a model cut short is of no use. After a
// signal it goes on for a moment, which is enough for all but a large one.
func (p *planFlags) writeModel(cmd *cobra.Command, w io.Writer, problem pfar.Problem) error {
	const grace = 300 * time.Millisecond
	ctx, cancel := context.WithCancelCause(context.WithoutCancel(cmd.Context()))
	defer cancel(nil)
	defer context.AfterFunc(cmd.Context(), func() { time.AfterFunc(grace, func() { cancel(errors.New("interrupted")) }) })()
	bar := progress.New(cmd.ErrOrStderr(), "finding the model's paths", int64(len(problem.Flows)))
	defer bar.Close()
	return pfar.WriteModelContext(ctx, w, problem, pfar.ModelOptions{Format: p.lpFormat, MaxHops: p.options.MaxHops, Progress: func(flows int) {
		if bar.Set(int64(flows)); flows == len(problem.Flows) {
			bar.Close()
		}
	}})
}
