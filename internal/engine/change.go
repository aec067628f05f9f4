package engine

import (
	"sync"

	"github.com/varineq/varineq/internal/fused"
)

// room is space for a tile. Neighbouring tiles share one, so that it stays in the
// cache of the worker that sweeps them.
type room struct {
	sync.Mutex
	values [tileRows + tileRows/8]float64
}

// AllowEvalChange makes EvalChange ready, and reports whether it pays: if it can
// share a sweep with the pass before it, and M has short rows.
func (e *Engine) AllowEvalChange() bool {
	const shortRow = 9
	if e.depth == 1 || e.affine.Matrix().Work(e.n) > shortRow*int64(e.n) {
		return false
	}
	e.rooms = make([]room, e.pool.Workers()*chunksPerWorker)
	return true
}

// EvalChange queues f = Mx + q in place, and the squared distance from what f was.
func (e *Engine) EvalChange(f, x *Vec) Sum {
	e.count(&e.Counts.Evals)
	return e.pushGather(&op{dst: f, x: x, sums: 1, run: evalChangeTile})
}

func evalChangeTile(o *op, t *tile) {
	e := o.engine
	r := &e.rooms[int64(t.lo)*int64(len(e.rooms))/int64(e.n)]
	r.Lock()
	defer r.Unlock()
	t.sums[o.slot] = 0
	for lo := t.lo; lo < t.hi; lo += len(r.values) {
		old := o.dst.data[lo:min(lo+len(r.values), t.hi)]
		value := r.values[:len(old)]
		e.affine.EvalRows(value, o.x.data, lo)
		t.sums[o.slot] += fused.Replace(old, value)
	}
}
