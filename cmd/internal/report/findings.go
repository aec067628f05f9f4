package report

import (
	"math"

	"github.com/varineq/varineq/solvers"
)

// Findings are the keys that a solve and a check give for a point, besides its
// residual. One that does not apply is left out.
type Findings struct {
	FailedTest solvers.Test `json:"failed_test,omitempty"`
	FailedRow  *int         `json:"failed_row,omitempty"`
	Violation  float64      `json:"constraint_violation"`
	Objective  *float64     `json:"objective,omitempty"`
	Gap        *float64     `json:"gap,omitempty"`
}

// FindingsOf returns those of a check.
func FindingsOf(q solvers.Quality) Findings {
	f := Findings{FailedTest: q.FailedTest, Violation: min(q.Violation, math.MaxFloat64)}
	if q.FailedTest != "" && q.FailedRow >= 0 {
		f.FailedRow = &q.FailedRow
	}
	if q.HasObjective {
		f.Objective, f.Gap = Finite(q.Objective), Finite(q.Gap)
	}
	return f
}

// Finite returns a pointer to v, or nil if JSON has no way to write it.
func Finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}
