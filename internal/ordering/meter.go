package ordering

import "errors"

// The reasons to give up.
var (
	ErrBudget   = errors.New("the analysis of the matrix used up its budget")
	ErrStopped  = errors.New("stopped on request")
	ErrTooLarge = errors.New("the matrix is too large to factor")
)

// pollInterval is the work between two calls of Stop, about a millisecond's.
const pollInterval = 1 << 18

// Meter counts work, in visits to an index, and says when to give up. Its zero
// value never does.
type Meter struct {
	// Budget is the most work allowed, or 0 for any.
	Budget int64
	// MaxFill is the most entries allowed in a triangular factor, or 0 for any.
	MaxFill int64
	// Stop is polled unless it is nil.
	Stop func() bool

	work, nextCheck int64
	err             error
}

// Spend counts work and reports whether to give up. Once it has, it always does.
func (m *Meter) Spend(work int) bool {
	m.work += int64(work)
	return m.work >= m.nextCheck && m.check()
}

func (m *Meter) check() bool {
	switch {
	case m.err != nil:
	case m.Budget > 0 && m.work > m.Budget:
		m.err = ErrBudget
	case m.Stop != nil && m.Stop():
		m.err = ErrStopped
	default:
		m.nextCheck = m.work + pollInterval
		if m.Budget > 0 {
			m.nextCheck = min(m.nextCheck, m.Budget+1)
		}
	}
	return m.err != nil
}

// foresee gives up if a factor with at least so many entries is too large.
func (m *Meter) foresee(fill int64) {
	if m.MaxFill > 0 && fill > m.MaxFill && m.err == nil {
		m.err, m.nextCheck = ErrTooLarge, 0
	}
}

// Work returns the work spent.
func (m *Meter) Work() int64 { return m.work }

// Err returns why Spend said to give up, or nil.
func (m *Meter) Err() error { return m.err }
