package auto

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
	"github.com/varineq/varineq/solvers/internal/run"
)

// The policy for handing over. Work is counted in entries of a sparse product.
const (
	// The engines are first asked after firstOffer iterations, and then each
	// time that those have grown by a third.
	firstOffer = 48
	// A prediction is trusted up to foresight times the work done so far.
	foresight = 4
	// Momentum on a box only slows down as it goes on. So there, a prediction that exceeds
	// an engine's cost by wideMargin is trusted up to longForesight, once the
	// first iterations, up to startUp, are past.
	wideMargin, longForesight, startUp = 8, 32, 80
	// Other predictions must exceed it by margin.
	margin = 3
	// An engine's exact point is believed if its relative error is at most believable.
	// If it misses the tolerance even so, lastIterations may try their luck with the rounding.
	believable, lastIterations = 1e-8, 256
)

// handover is auto with other engines. It starts first-order, and hands over
// when an engine would cost less than finishing at the rate so far, and at the
// latest once the iterations have cost as much as that engine would.
type handover struct {
	*auto
	engines   []run.Engine
	reservers []run.Reserver
	// ended marks the engines that have refused or finished their turn in this solve.
	ended   []bool
	current int // the engine at work, or firstOrder

	offerAt int // the iteration of the next offer
	// The least estimate so far, and what it was at the last offer.
	least, leastBefore float64
	offeredAt          int
	// goal is the estimate at which the solve should converge.
	goal float64
	// lost is the cost of the engines that have had their turn.
	lost float64

	// exact says that the last engine has found an exact point, and stallAt is the
	// iteration at which the solve then gives up, or zero.
	exact   bool
	stallAt int

	// earlier is the detail of the last engine that has handed a point back.
	earlier, refusal string
	details          map[[3]string]string // joined texts, kept so that a solve need not allocate
}

const firstOrder = -1

func newHandover(m *auto, engines []run.Engine) *handover {
	h := &handover{auto: m, engines: engines, ended: make([]bool, len(engines)), details: map[[3]string]string{}}
	for _, e := range engines {
		if r, ok := e.(run.Reserver); ok {
			h.reservers = append(h.reservers, r)
		}
	}
	return h
}

// Prepare implements run.Preparer.
func (m *handover) Prepare() (done bool) {
	if !m.auto.Prepare() {
		return false
	}
	m.reserve()
	return true
}

func (m *handover) reserve() {
	for _, r := range m.reservers {
		r.Reserve()
	}
}

func (m *handover) Start(x *engine.Vec) {
	if m.Revision != (run.Revision{}) {
		m.reserve()
	}
	m.auto.Start(x)
	clear(m.ended)
	m.current, m.offerAt, m.offeredAt, m.refusal = firstOrder, firstOffer, 0, ""
	m.exact, m.stallAt, m.earlier = false, 0, ""
	m.least, m.leastBefore, m.goal, m.lost = math.Inf(1), 0, 0, 0
}

func (m *handover) Advance(limit int) run.Progress {
	if m.current == firstOrder && m.total >= m.offerAt && m.stallAt == 0 {
		m.offer()
	}
	if m.current != firstOrder {
		return m.advanceEngine()
	}
	p := m.auto.Advance(limit)
	if m.least = min(m.least, p.Estimate); m.goal == 0 {
		m.goal = p.Estimate / m.Shortfall
	}
	if m.offeredAt == 0 && 2*m.total >= firstOffer {
		m.leastBefore, m.offeredAt = m.least, m.total
	}
	m.explain()
	p.Stalled = m.stallAt > 0 && m.total >= m.stallAt
	return p
}

// remaining predicts the iterations that are still needed, from the rate since
// the last offer.
func (m *handover) remaining() float64 {
	rate := math.Log(m.leastBefore/m.least) / float64(m.total-m.offeredAt)
	if !(rate > 0) {
		return math.Inf(1)
	}
	return max(math.Log(m.least/m.goal), 0) / rate
}

// limit returns the most that an engine may cost, after iterations that have cost spent.
func (m *handover) limit(spent float64) float64 {
	remaining := run.IterationWork(m.E) * m.remaining()
	limit := max(spent, min(remaining/margin, foresight*spent))
	if remaining > 0 && 2*remaining < spent {
		limit = max(2*remaining, spent/foresight) // the end is in sight
	}
	if m.auto.current == momentumStage && m.E.IsBox() && !m.E.IsSaddle() && m.total >= startUp {
		limit = max(limit, min(remaining/wideMargin, longForesight*spent))
	}
	return limit - m.lost
}

// offer hands over to the cheapest engine, if one is cheap enough.
func (m *handover) offer() {
	spent := run.IterationWork(m.E) * float64(m.total)
	limit := m.limit(spent)
	budget := min(limit, spent) / 2
	for i, e := range m.engines {
		if m.ended[i] {
			continue
		}
		switch cost, refusal := e.Cost(budget); {
		case refusal != "":
			m.end(i, refusal)
		case cost <= limit:
			m.current, limit = i, cost
		}
	}
	if m.current == firstOrder {
		m.leastBefore, m.offeredAt, m.offerAt = m.least, m.total, m.total+m.total/3
		return
	}
	// If this engine fails, the others are asked again at once.
	m.lost += limit
	x, _ := m.Iterate()
	m.engines[m.current].Begin(x)
}

func (m *handover) advanceEngine() run.Progress {
	x, spare := m.Iterate()
	e := m.engines[m.current]
	if m.ended[m.current] {
		// The driver has measured the engine's last point by now.
		if m.current, m.earlier = firstOrder, e.Detail(); m.exact && m.Shortfall*m.Tol <= believable {
			m.stallAt = m.total + lastIterations
		}
		m.resume(&m.Best)
		return m.Advance(1)
	}
	outcome := e.Advance(x, spare)
	if outcome.Exhausted {
		m.end(m.current, outcome.Refusal)
	}
	if outcome.Unmoved {
		m.current, m.Detail = firstOrder, m.words
		return m.Advance(1)
	}
	m.Detail, m.exact = e.Detail(), outcome.Exact
	return run.Progress{Iterations: 1, Foreign: true, Measure: outcome.Measure || outcome.Exhausted, Ray: outcome.Ray}
}

func (m *handover) end(i int, refusal string) {
	if m.ended[i] = true; refusal != "" && refusal != run.NotApplicable {
		m.refusal = refusal
	}
}

// explain adds to the detail which engine has run before, and why none runs now.
func (m *handover) explain() {
	if m.earlier == "" && m.refusal == "" {
		return
	}
	key := [3]string{m.earlier, m.words, m.refusal}
	if m.details[key] == "" {
		text := m.words
		if m.earlier != "" {
			text = m.earlier + "; then " + text
		}
		if m.refusal != "" {
			text += "; first-order, since " + m.refusal
		}
		m.details[key] = text
	}
	m.Detail = m.details[key]
}
