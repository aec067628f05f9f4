package methods

// lookAhead lets an iteration of an adaptive reflected method take one sweep. A try
// also finds F(yₙ₊₁) and how far that is from F(yₙ), on the guess that no correction
// is due. That overwrites F(yₙ), so fyPrev holds yₙ₋₁ in place of its value of F,
// and a correction finds both values again. Those that the paper's method would not
// compute are not counted.
type lookAhead struct {
	looksAhead bool
	isAhead    bool    // fy has come from the last try
	change     float64 // ‖F(yₙ₊₁) − F(yₙ)‖² of that
}

func (m *reflected) evaluateAhead() {
	counts := m.E.Counts
	m.change, m.E.Counts = m.E.EvalChange(m.fy, m.yNext).Value(), counts
}

// undo brings back F(yₙ₋₁), and F(yₙ) too if both is set.
func (m *reflected) undo(both bool) {
	if !m.looksAhead {
		return
	}
	counts := m.E.Counts
	if m.E.Eval(m.yNext, m.fyPrev); both {
		m.E.Eval(m.fy, m.y)
	}
	m.fyPrev, m.yNext, m.E.Counts = m.yNext, m.fyPrev, counts
}
