// Package report holds what the commands print for programs to read.
package report

import (
	"encoding/json"
	"io"

	"github.com/varineq/varineq/internal/host/machine"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/simd"
	"github.com/varineq/varineq/solvers"
)

// Solve is the JSON object of one solve. Its keys are part of the contract.
type Solve struct {
	Status        solvers.Status `json:"status"`
	Method        solvers.Method `json:"method"`
	Detail        string         `json:"detail"`
	N             int            `json:"n"`
	Iterations    int            `json:"iterations"`
	NF            int            `json:"nf"`
	NP            int            `json:"np"`
	Residual      float64        `json:"residual"`
	ResidualScale float64        `json:"residual_scale"`
	Findings
	ReadSeconds  float64 `json:"read_seconds"`
	SetupSeconds float64 `json:"setup_seconds"`
	SolveSeconds float64 `json:"solve_seconds"`
	SIMD         string  `json:"simd"`
	Workers      int     `json:"workers"`
	Ranks        int     `json:"ranks"`
	MatrixFormat string  `json:"matrix_format"`
	// PeakBytes is the most resident memory of any rank, or 0 where it is unknown.
	PeakBytes   int64         `json:"peak_bytes"`
	Warnings    []string      `json:"warnings"`
	Certificate []float64     `json:"certificate,omitempty"`
	Cause       solvers.Cause `json:"cause,omitempty"`
}

// OfSolve describes the result of solving f in n unknowns.
func OfSolve(r solvers.Result, f kernel.Operator, n int) Solve {
	format := "none"
	if affine, ok := f.(*kernel.Affine); ok {
		format = affine.Format()
	}
	return Solve{
		Status: r.Status, Method: r.Method, Detail: r.Detail, N: n,
		Iterations: r.Iterations, NF: r.NF, NP: r.NP,
		Residual: r.Residual, ResidualScale: r.ResidualScale, Cause: r.Cause,
		Findings: FindingsOf(solvers.Quality{
			FailedTest: r.FailedTest, FailedRow: r.FailedRow, Violation: r.Violation,
			HasObjective: r.HasObjective, Objective: r.Objective, Gap: r.Gap,
		}),
		SetupSeconds: r.SetupTime.Seconds(), SolveSeconds: r.SolveTime.Seconds(),
		SIMD: simd.Active(), Workers: r.Workers, Ranks: 1, MatrixFormat: format,
		PeakBytes: machine.PeakResident(), Warnings: append([]string{}, r.Warnings...),
	}
}

// JSON writes v on one line.
func JSON(w io.Writer, v any) error { return json.NewEncoder(w).Encode(v) }
