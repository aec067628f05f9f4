package multilevel

import (
	"math"

	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/solvers/internal/run"
)

const (
	// A smaller matrix, or one with longer rows, has no levels worth the name.
	leastUnknowns, longestRows = 1000, 400
	// Its rows must also be shorter than this share of the unknowns.
	sparseShare = 1.0 / 20
	// Small grids often pause and then converge within milliseconds, so the first-order
	// engine keeps a problem until it is worth leastBudget.
	leastBudget = 2.5e7
)

// Cost implements run.Engine. It leaves aside whether the hierarchy is built, so
// that equal solves take the same path and give the same bits.
func (e *Engine) Cost(budget float64) (work float64, refusal string) {
	n, m := e.E.Dim(), e.E.Affine().Matrix()
	entries := float64(m.Work(n))
	if n < leastUnknowns || entries/float64(n) > min(longestRows, sparseShare*float64(n)) ||
		!linear.HasEntries(m) || e.E.IsSaddle() || !isBox(e.E.Pieces()) {
		return 0, run.NotApplicable
	}
	if e.leastBytes(entries) > e.Memory() {
		return 0, tooLarge
	}
	if budget < leastBudget {
		return math.Inf(1), ""
	}
	// These were measured. A stencil multiplies so fast that its entries count for more.
	const rowWork, entryWork, stencilEntryWork = 2000, 500, 1400
	if m.Format() == "stencil" {
		return rowWork*float64(n) + stencilEntryWork*entries, ""
	}
	return rowWork*float64(n) + entryWork*entries, ""
}

// vectorBytes returns the memory that the engine takes beside the hierarchy.
func (e *Engine) vectorBytes() int64 {
	bytes := int64(newtonBytes)
	if _, common := commonBounds(e.E.Pieces()); !common {
		bytes += 2 * 8
	}
	return bytes * int64(e.E.Dim())
}

// leastBytes returns the memory without which there is no use in starting. The
// hierarchy checks the rest as it grows.
func (e *Engine) leastBytes(entries float64) int64 {
	const rowBytes, entryBytes = 70, 12
	copies := 1.0
	switch e.E.Affine().Matrix().Format() {
	case "stencil":
		copies = 0 // equal rows share their entries
	case "scattered":
		copies = 2
	}
	return e.vectorBytes() + rowBytes*int64(e.E.Dim()) + int64(copies*entryBytes*entries)
}
