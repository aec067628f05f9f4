package auto

import "github.com/varineq/varineq/solvers/internal/run"

const (
	// A new anchor is due when the estimate has fallen by anchorFall, since the
	// error of the last one is in proportion to the moves made since.
	anchorFall = 1e-3
	// Momentum multiplies that error by its age, so a long solve goes on exactly.
	// That also keeps the proof of the last stage.
	mostRounded = 10_000
)

// advanceStage advances the current stage. Only inside it are products rounded.
func (m *auto) advanceStage(limit int) run.Progress {
	m.E.Round(m.total < mostRounded)
	p := m.stages[m.current].Advance(limit)
	m.E.Round(false)
	if m.anchored = max(m.anchored, p.Estimate); p.Estimate < anchorFall*m.anchored {
		m.reanchor(p.Estimate)
	}
	return p
}

func (m *auto) reanchor(estimate float64) {
	m.anchored = estimate
	m.E.Reanchor()
}
