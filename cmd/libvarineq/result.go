package main

// #include "bridge.h"
import "C"

import (
	"math"
	"strings"

	"github.com/varineq/varineq/solvers"
)

// statement tells how a program's file states the objective ½xᵀMx + qᵀx.
type statement struct {
	constant float64
	maximize bool
}

// objective returns the stated objective and the gap, or NaN if there are none.
func (s statement) objective(exists bool, value, gap float64) (C.double, C.double) {
	switch {
	case !exists:
		return C.double(math.NaN()), C.double(math.NaN())
	case s.maximize:
		return C.double(0 - (value + s.constant)), C.double(gap)
	}
	return C.double(value + s.constant), C.double(gap)
}

func storeResult(dst *C.varineq_result, r *solvers.Result) {
	*dst = C.varineq_result{
		converged:  flag(r.Status == solvers.Converged),
		iterations: C.int64_t(r.Iterations), nf: C.int64_t(r.NF), np: C.int64_t(r.NP),
		residual: C.double(r.Residual), residual_scale: C.double(r.ResidualScale),
		setup_seconds: C.double(r.SetupTime.Seconds()), solve_seconds: C.double(r.SolveTime.Seconds()),
	}
	setText(dst.status[:], string(r.Status))
	setText(dst.detail[:], r.Detail)
	setText(dst.warning[:], strings.Join(r.Warnings, "; "))
}

func (s statement) storeFindings(dst *C.varineq_findings, r *solvers.Result) {
	dst.failed_row, dst.violation, dst.has_objective = C.int64_t(r.FailedRow), C.double(r.Violation), flag(r.HasObjective)
	dst.objective, dst.gap = s.objective(r.HasObjective, r.Objective, r.Gap)
	setText(dst.failed_test[:], string(r.FailedTest))
	setText(dst.cause[:], string(r.Cause))
	setText(dst.detail[:], r.Detail)
	setText(dst.warning[:], strings.Join(r.Warnings, "; "))
}

func (s statement) storeQuality(dst *C.varineq_quality, q *solvers.Quality) {
	*dst = C.varineq_quality{
		size: dst.size, feasible: flag(q.Feasible), converged: flag(q.Converged),
		distance: C.double(q.Distance), violation: C.double(q.Violation),
		residual: C.double(q.Residual), residual_scale: C.double(q.ResidualScale),
		failed_row: C.int64_t(q.FailedRow), has_objective: flag(q.HasObjective),
	}
	dst.objective, dst.gap = s.objective(q.HasObjective, q.Objective, q.Gap)
	setText(dst.failed_test[:], string(q.FailedTest))
}
