package main

import (
	"fmt"
	"strings"

	"github.com/varineq/varineq/cmd/internal/job"
	"github.com/varineq/varineq/cmd/internal/report"
	"github.com/varineq/varineq/solvers"
)

func (c *solveCommand) summarize(j *job.Job, r report.Solve) error {
	const shortVector = 10
	var text strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&text, "%-9s %s\n", label, fmt.Sprintf(format, args...))
	}
	line("problem", "%s, %s%s", j.Name, count(r.N, "unknown"), unless(r.MatrixFormat == "none", ", stored as "+r.MatrixFormat))
	line("status", "%s", r.Status)
	line("residual", "%s", describeResidual(r.Residual, r.ResidualScale))
	line("method", "%s%s", r.Method, unless(r.Detail == "", ": "+r.Detail))
	line("work", "%s, %s of F, %s", count(r.Iterations, "iteration"), count(r.NF, "value"), count(r.NP, "projection"))
	line("time", "%.3f s to read, %.3f s to set up, %.3f s to solve", r.ReadSeconds, r.SetupSeconds, r.SolveSeconds)
	line("machine", "%s%s, %s", unless(r.Ranks == 1, count(r.Ranks, "rank")+" of "), count(r.Workers, "worker"), r.SIMD)
	switch {
	case c.recorder.HasWritten(c.outputs.X):
		line("x", "written to %s", c.outputs.X)
	case r.N <= shortVector && c.world == nil:
		line("x", "%.6g", j.X)
	}
	_, err := fmt.Fprint(c.stdout, text.String())
	return err
}

func describeResidual(residual, scale float64) string {
	return fmt.Sprintf("%.3g%s", residual, unless(scale == 0, fmt.Sprintf(", which is %.3g of its scale %.3g", residual/scale, scale)))
}

func count(n int, noun string) string { return fmt.Sprintf("%d %s%s", n, noun, unless(n == 1, "s")) }

func unless(condition bool, text string) string {
	if condition {
		return ""
	}
	return text
}

func (p *process) warn(warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintf(p.stderr, "varineq: warning: %s\n", warning)
	}
}

// advise prints the warnings, and why a solve has not converged and what to try.
func (c *solveCommand) advise(r report.Solve) {
	c.warn(r.Warnings)
	resume := "save the point with --out and go on from it with --x0"
	if c.recorder.HasWritten(c.outputs.X) {
		resume = "go on with --x0 " + c.outputs.X + unless(!c.recorder.HasWritten(c.outputs.Multipliers), " --y0 "+c.outputs.Multipliers)
	}
	useAuto := unless(r.Method == solvers.Auto, "; --method auto is usually faster and safer")
	var advice string
	switch r.Status {
	case solvers.IterationLimit:
		advice = "stopped at the iteration limit; raise --max-iter, loosen --tol, or " + resume + useAuto
	case solvers.TimeLimit:
		advice = "stopped at the time limit; raise --time-limit, loosen --tol, or " + resume + useAuto
	case solvers.Interrupted:
		advice = "interrupted; " + resume
	case solvers.Stalled:
		advice = fmt.Sprintf("stalled: rounding allows no residual much below %.2g; loosen --tol or give --abs-tol", r.Residual)
	case solvers.Diverged:
		advice = "the iterates diverged; check that F is monotone, as it is if M + Mᵀ is positive semidefinite" +
			unless(c.settings.Step == 0, "; try a smaller --step") + useAuto
	case solvers.Infeasible:
		advice = "there is no solution, as a checked certificate proves; look for constraints that conflict or an unbounded objective" +
			unless(c.outputs.Certificate != "", "; --certificate FILE saves it")
	default:
		return
	}
	fmt.Fprintf(c.stderr, "varineq: %s\n", advice)
}
