package main

import (
	"bytes"
	"fmt"

	"github.com/varineq/varineq/cmd/internal/job"
	"github.com/varineq/varineq/cmd/internal/report"
	"github.com/varineq/varineq/solvers"
)

// summary is a text for people, with a label at the start of each line.
type summary struct{ bytes.Buffer }

func (s *summary) line(label, format string, args ...any) {
	fmt.Fprintf(s, "%-9s %s\n", label, fmt.Sprintf(format, args...))
}

func (s *summary) failure(j *job.Job, f report.Findings) {
	switch {
	case f.FailedRow != nil:
		s.line("failed", "the %s test, most at %s", f.FailedTest, j.DescribeRow(*f.FailedRow))
	case f.FailedTest != "":
		s.line("failed", "the %s test", f.FailedTest)
	}
}

func (s *summary) objective(f report.Findings) {
	switch {
	case f.Objective != nil && f.Gap != nil:
		s.line("objective", "%.10g, with a duality gap of %.3g", *f.Objective, *f.Gap)
	case f.Objective != nil:
		s.line("objective", "%.10g", *f.Objective)
	}
}

// inOwnTerms gives a program the objective that its file states.
func inOwnTerms(j *job.Job, f report.Findings) report.Findings {
	if j.Program != nil {
		f.Objective = report.Finite(j.Objective())
	}
	return f
}

func (c *solveCommand) summarize(j *job.Job, r report.Solve) error {
	const shortVector = 10
	var text summary
	text.line("problem", "%s, %s%s", j.Name, count(r.N, "unknown"), unless(r.MatrixFormat == "none", ", stored as "+r.MatrixFormat))
	text.line("status", "%s", r.Status)
	if r.Status == solvers.Infeasible {
		text.line("cause", "%s", causes[r.Cause].meaning)
	} else {
		text.failure(j, r.Findings)
		text.objective(r.Findings)
	}
	text.line("residual", "%s", describeResidual(r.Residual, r.ResidualScale))
	if j.Constraints != nil {
		text.line("violation", "at most %.3g in any constraint", r.Violation)
	}
	text.line("method", "%s%s", r.Method, unless(r.Detail == "", ": "+r.Detail))
	text.line("work", "%s, %s of F, %s", count(r.Iterations, "iteration"), count(r.NF, "value"), count(r.NP, "projection"))
	text.line("time", "%.3f s to read, %.3f s to set up, %.3f s to solve", r.ReadSeconds, r.SetupSeconds, r.SolveSeconds)
	text.line("machine", "%s%s, %s", unless(r.Ranks == 1, count(r.Ranks, "rank")+" of "), count(r.Workers, "worker"), r.SIMD)
	switch {
	case c.recorder.HasWritten(c.outputs.X):
		text.line("x", "written to %s", c.outputs.X)
	case r.N <= shortVector && c.world == nil:
		text.line("x", "%.6g", j.X)
	}
	_, err := text.WriteTo(c.stdout)
	return err
}

// causes puts into words why a problem has no solution.
var causes = map[solvers.Cause]struct{ meaning, remedy string }{
	solvers.NoFeasiblePoint: {"no point is feasible", "look for constraints or bounds that conflict"},
	solvers.Unbounded:       {"the objective is unbounded", "look for a bound or a constraint that is missing"},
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
		advice = "there is no solution, as a checked certificate proves: " + causes[r.Cause].meaning + "; " + causes[r.Cause].remedy +
			unless(c.outputs.Certificate != "", "; --certificate FILE saves it")
	default:
		return
	}
	fmt.Fprintf(c.stderr, "varineq: %s\n", advice)
}
