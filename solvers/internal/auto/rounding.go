package auto

import "github.com/varineq/varineq/solvers/internal/run"

const (
	// A new anchor is due when the estimate has fallen by anchorFall, since the
	// error of the last one is in proportion to the moves made since.
	anchorFall = 1e-3
	// Momentum multiplies that error by its age, so a long solve goes on exactly.
	mostRounded = 10_000
)

// rounding is the policy for products with a rounded matrix. They serve the first
// turn only: whatever has ended that might be their fault.
type rounding struct {
	allowed  bool
	estimate float64 // the highest since the last anchor that was asked for
}

// advanceStage advances the current stage. Only inside it are products rounded.
func (m *auto) advanceStage(limit int) run.Progress {
	r := &m.rounding
	m.E.Round(r.allowed && m.total < mostRounded)
	p := m.stages[m.current].Advance(limit)
	m.E.Round(false)
	if r.estimate = max(r.estimate, p.Estimate); p.Estimate < anchorFall*r.estimate {
		r.estimate = p.Estimate
		m.E.Reanchor()
	}
	return p
}
