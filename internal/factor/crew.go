package factor

import (
	"runtime"
	"sync/atomic"
	"time"

	"github.com/varineq/varineq/internal/host/pool"
)

const (
	// pollCost is the cost between two polls of the stop function.
	pollCost = 1 << 20
	// A worker that waits yields so many times, and then takes naps.
	yieldsBeforeNap = 2000
	nap             = 100 * time.Microsecond
)

// crew runs a factorization. Each worker takes the next job, and waits inside it
// for any panel that it needs and that is not finished. A panel is computed by
// one worker in a fixed order, so its bits do not depend on who that is.
type crew struct {
	pool    *pool.Pool
	workers []worker
	// bounds gives each member of the pool one worker to run.
	bounds []int
	schedule

	stop    func() bool
	taken   atomic.Int64
	failure atomic.Pointer[error]
}

func (c *crew) hire(f *Factors, workers *pool.Pool) {
	size := 1
	if workers != nil && f.analysis.Cost >= parallelCost {
		size = workers.Workers()
	}
	c.schedule = newSchedule(f.analysis, size)
	c.pool, c.workers, c.bounds = workers, make([]worker, size), make([]int, size+1)
	for i := range c.workers {
		c.workers[i].allocate(f)
		c.bounds[i+1] = i + 1
	}
	c.workers[0].leads = true
}

func (c *crew) run(stop func() bool) (replaced int, err error) {
	c.stop = stop
	c.taken.Store(0)
	c.failure.Store(nil)
	for i := range c.jobs {
		c.jobs[i].done.Store(false)
	}
	if len(c.workers) == 1 {
		c.Run(0)
	} else {
		c.pool.Run(c, c.bounds)
	}
	c.stop = nil
	if failure := c.failure.Load(); failure != nil {
		return 0, *failure
	}
	for i := range c.workers {
		replaced += c.workers[i].replaced
	}
	return replaced, nil
}

// Run lets one worker take jobs until none is left.
func (c *crew) Run(item int) {
	finished := false
	defer func() {
		// Nobody must wait for a worker that has panicked.
		if !finished {
			c.fail(&ErrStopped)
		}
	}()
	finished = c.workers[item].work()
}

// fail ends the factorization, unless it has failed already.
func (c *crew) fail(cause *error) { c.failure.CompareAndSwap(nil, cause) }

// work reports whether the worker finished all the jobs that it took.
func (w *worker) work() bool {
	c := &w.crew
	w.replaced, w.unpolled = 0, 0
	for next := c.taken.Add(1); next <= int64(len(c.queue)); next = c.taken.Add(1) {
		j := &c.jobs[c.queue[next-1]]
		for target := j.first; target < j.end; target++ {
			if !w.compute(int(target), j) {
				return false
			}
		}
		j.done.Store(true)
	}
	// The leader goes on polling for the others.
	for i := 0; w.leads && i < len(c.jobs); i++ {
		if !w.awaitJob(&c.jobs[i]) {
			return false
		}
	}
	return true
}

// proceed counts a cost, and reports whether to go on.
func (w *worker) proceed(cost int) bool {
	w.unpolled += cost
	return w.unpolled < pollCost || w.poll()
}

func (w *worker) poll() bool {
	c := &w.crew
	w.unpolled = 0
	if w.leads && c.stop != nil && c.stop() {
		c.fail(&ErrStopped)
	}
	return c.failure.Load() == nil
}

// await waits for a panel of another job, and reports whether to go on.
func (w *worker) await(panel int32) bool {
	j := &w.crew.jobs[w.crew.jobOf[panel]]
	return j.done.Load() || w.awaitJob(j)
}

func (w *worker) awaitJob(j *job) bool {
	for tries := 0; !j.done.Load(); tries++ {
		if !w.poll() {
			return false
		}
		if tries < yieldsBeforeNap {
			runtime.Gosched()
		} else {
			time.Sleep(nap)
		}
	}
	return true
}
