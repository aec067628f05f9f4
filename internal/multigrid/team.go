package multigrid

import "github.com/varineq/varineq/internal/host/pool"

// team is the workers of a hierarchy.
type team struct {
	*pool.Pool
	// stop is set during Build only.
	stop func() bool
}

// poll abandons the step of Build that is in progress if it must stop. So a step
// may change the hierarchy only after its last loop.
func (t *team) poll() {
	if t.stop != nil && t.stop() {
		panic(abandoned{})
	}
}

// pollRows is how many rows a loop on one worker takes between polls.
const pollRows = 1 << 18

type abandoned struct{}

// attempt runs work, unless stop ends it early.
func (t *team) attempt(stop func() bool, work func() error) (err error) {
	t.stop = stop
	defer func() {
		t.stop = nil
		if cause := recover(); cause == (abandoned{}) {
			err = ErrStopped
		} else if cause != nil {
			panic(cause)
		}
	}()
	return work()
}

// each calls body on the chunks of rows. It is for set-up, and allocates.
func (t *team) each(rows partition, body func(lo, hi int)) {
	newLoop(body, &rows, t).Each(func(body func(lo, hi int), lo, hi int) { body(lo, hi) })
}

// times calls body with each number below count.
func (t *team) times(count int, body func(k int)) {
	t.each(partition{n: count}, func(k, _ int) { body(k) })
}

func (a *Matrix) each(body func(lo, hi int)) { a.team.each(a.partition, body) }

// sum is each for a body whose results are added up.
func (a *Matrix) sum(body func(lo, hi int) (float64, float64)) (float64, float64) {
	type sum = func(lo, hi int) (float64, float64)
	return NewLoop(body, a).Sum(func(body sum, lo, hi int) (float64, float64) { return body(lo, hi) })
}

// maxLoans bounds the memory of the workspaces that are in use at once.
const maxLoans = 16

// lender holds workspaces that the chunks of a pass borrow.
type lender[T any] chan *T

func newLender[T any](t *team, build func() *T) lender[T] {
	l := make(lender[T], min(t.Workers(), maxLoans))
	for range cap(l) {
		l <- build()
	}
	return l
}
