package auto

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/solvers/internal/run"
)

const (
	blockSteps = 10 // iterations in one application of the map T
	maxMemory  = 10
	// historyLimit bounds the entries of all remembered vectors, to 4 GiB.
	historyLimit = 1 << 29
)

// anderson is type-II Anderson acceleration of the map T that takes blockSteps
// iterations of a stepper. With the moves g = T(z) − z, it goes on from
//
//	z⁺ = P(T(z) − ΔT·γ),  γ minimising ‖g − ΔG·γ‖,
//
// where ΔT and ΔG hold the latest differences. An extrapolation after which the
// move grows is taken back.
type anderson struct {
	*run.Run
	stepper
	image, move *engine.Vec // T(z) and g of the last block
	// The differences form a ring. The next slot of moves holds z meanwhile.
	images, moves []*engine.Vec
	next, known   int
	gram          [maxMemory * maxMemory]float64 // ΔGᵀΔG
	factor        [maxMemory * maxMemory]float64
	gamma         [maxMemory]float64

	taken        int     // iterations of this block
	size         float64 // ‖g‖² of the last block, or +Inf if there is none
	extrapolated bool
}

// andersonMemory returns how many differences to keep, or 0 for no acceleration.
func andersonMemory(r *run.Run) int {
	memory := min(maxMemory, historyLimit/2/r.E.LargestDim())
	if r.NoAnderson || memory < 3 {
		return 0
	}
	return memory
}

func newAnderson(r *run.Run, s stepper, memory int, image, move *engine.Vec) *anderson {
	m := &anderson{Run: r, stepper: s, image: image, move: move}
	for range memory {
		m.images, m.moves = append(m.images, r.E.NewVec()), append(m.moves, r.E.NewVec())
	}
	return m
}

func (m *anderson) begin() {
	m.next, m.known, m.size, m.extrapolated = 0, 0, math.Inf(1), false
	m.beginBlock()
}

func (m *anderson) beginBlock() {
	x, _ := m.Iterate()
	m.E.Copy(m.moves[m.next], x)
	m.Restart()
	m.taken = 0
}

func (m *anderson) Advance(limit int) run.Progress {
	if m.taken == blockSteps {
		m.endBlock()
	}
	p := m.Steps(min(limit, m.E.Depth(), blockSteps-m.taken), nil)
	m.taken += p.Iterations
	if !linear.IsFinite(p.Estimate) && m.extrapolated {
		p.Estimate = math.Sqrt(m.size) / blockSteps / p.Step
		m.takeBack()
	}
	return p
}

func (m *anderson) takeBack() {
	x, _ := m.Iterate()
	m.E.Copy(x, m.image)
	m.begin()
}

func (m *anderson) endBlock() {
	e, w := m.E, m.Metric
	x, g := m.Iterate()
	e.Combine(g, 1, x, -1, m.moves[m.next])
	size := e.WeightedDot(g, g, w).Value()
	if m.extrapolated && !(size <= m.size) {
		m.takeBack()
		return
	}
	first := math.IsInf(m.size, 1)
	e.Combine(m.moves[m.next], 1, g, -1, m.move)
	e.Combine(m.images[m.next], 1, x, -1, m.image)
	e.Copy(m.move, g)
	e.Copy(m.image, x)
	if m.size = size; !first {
		m.extrapolate(x)
	}
	m.beginBlock()
}

// extrapolate takes in the newest differences and moves x to z⁺.
func (m *anderson) extrapolate(x *engine.Vec) {
	e, w, newest := m.E, m.Metric, m.next
	m.next, m.known = (m.next+1)%len(m.moves), min(m.known+1, len(m.moves))
	var column, target [maxMemory]engine.Sum
	for j, dg := range m.moves[:m.known] {
		column[j], target[j] = e.WeightedDot(dg, m.moves[newest], w), e.WeightedDot(dg, m.move, w)
	}
	for j := range m.known {
		m.gram[j*maxMemory+newest], m.gram[newest*maxMemory+j] = column[j].Value(), column[j].Value()
		m.gamma[j] = target[j].Value()
	}
	if m.extrapolated = m.solve(); m.extrapolated {
		for j, dt := range m.images[:m.known] {
			e.Combine(x, 1, x, -m.gamma[j], dt)
		}
		e.Project(x, x)
	}
}

// solve turns gamma from ΔGᵀg into γ, and reports whether it could. The ridge
// bounds γ where the moves hardly change, as they do not if there is no solution.
func (m *anderson) solve() bool {
	const ridge = 1e-12
	m.factor = m.gram
	for j := range m.known {
		m.factor[j*maxMemory+j] += ridge * (m.gram[j*maxMemory+j] + m.size/100)
	}
	var lapack gonum.Implementation
	if !lapack.Dpotf2(blas.Upper, m.known, m.factor[:], maxMemory) {
		return false
	}
	lapack.Dpotrs(blas.Upper, m.known, 1, m.factor[:], maxMemory, m.gamma[:], 1)
	return true
}
