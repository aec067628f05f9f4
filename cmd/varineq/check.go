package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/varineq/varineq/cmd/internal/cli"
	"github.com/varineq/varineq/cmd/internal/job"
	"github.com/varineq/varineq/cmd/internal/report"
	"github.com/varineq/varineq/internal/host/comm"
	"github.com/varineq/varineq/solvers"
)

const (
	checkIntro = `Usage: varineq check (-M FILE -q FILE | --mps FILE | --problem NAME) --x FILE [flags]

Measures a point, whatever computed it: its distance from the set, and the
residual of the nearest point of the set. The exit code is 0 if it solves the
problem to the tolerance, 1 if not and 2 for bad input.`

	checkExamples = `  varineq check -M M.mtx -q q.mtx --x x.npy
  varineq check -q c.csv -A A.csv --constraint-upper b.csv --x x.csv --multipliers y.csv --json`
)

// verdict is the JSON object of varineq check.
type verdict struct {
	Converged     bool    `json:"converged"`
	Feasible      bool    `json:"feasible"`
	N             int     `json:"n"`
	Residual      float64 `json:"residual"`
	ResidualScale float64 `json:"residual_scale"`
	Distance      float64 `json:"distance"`
	report.Findings
}

func (p *process) check(args []string) (code int, err error) {
	var (
		spec   job.Spec
		solver cli.SolverFlags
		asJSON bool
	)
	f := cli.NewFlags("varineq check", checkIntro, checkExamples)
	spec.Register(f)
	f.Section("Point")
	f.String(&spec.X, "x FILE", "the point")
	f.String(&spec.X, "x0 FILE", "the same as --x")
	f.String(&spec.Y, "multipliers FILE", "its multipliers, without which only feasibility means much")
	solver.RegisterTolerances(f)
	f.Bool(&asJSON, "json", "print one JSON object in place of the summary")
	spec.RegisterLimits(f)
	if err := p.parse(f, args); err != nil {
		return 0, err
	}
	settings, err := solver.Settings()
	if spec.X == "" {
		err = errors.New("check needs the point: give --x FILE")
	}
	if err = comm.Agree(p.world, cmp.Or(err, spec.Resolve(f))); err != nil {
		return 0, err
	}
	j, err := spec.Load(p.world, nil)
	if err != nil {
		return 0, err
	}
	j.Complete(&settings)
	q, err := solvers.Check(j.F, j.Set, j.X, settings)
	if err != nil {
		return 0, err
	}
	p.warn(j.Warnings)
	if !q.Converged {
		code = cli.ExitUnsolved
	}
	findings := inOwnTerms(j, report.FindingsOf(q))
	if asJSON {
		return code, report.JSON(p.stdout, verdict{q.Converged, q.Feasible, j.N, q.Residual, q.ResidualScale, min(q.Distance, math.MaxFloat64), findings})
	}
	feasible := "no"
	if q.Feasible {
		feasible = "yes"
	}
	var text summary
	text.line("verdict", "%sa solution to the tolerance", unless(q.Converged, "not "))
	text.failure(j, findings)
	text.line("residual", "%s", describeResidual(q.Residual, q.ResidualScale))
	text.line("feasible", "%s: the distance from the set is %.3g%s", feasible, q.Distance,
		unless(j.Constraints == nil, fmt.Sprintf(", and the constraints are violated by at most %.3g", q.Violation)))
	text.objective(findings)
	_, err = text.WriteTo(p.stdout)
	return code, err
}
