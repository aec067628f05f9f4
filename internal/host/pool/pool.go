// Package pool runs passes over numbered items on long-lived workers, without
// allocating.
package pool

import (
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Task is the work of one pass. Run is called once for each item, concurrently.
type Task interface {
	Run(item int)
}

// A waiting goroutine polls, yields now and then, and parks after roughly
// 100 µs. Polling hands a pass over in a fraction of a microsecond; yielding
// keeps more workers than cores from starving each other.
const (
	pollsPerYield = 1024
	yieldsToPark  = 200
)

// Fields of Pool.state. The caller works too and never waits for a worker that
// has not entered, so a sleeping or descheduled worker delays nobody.
const (
	insideMask = 1<<30 - 1 // workers inside the pass
	openBit    = 1 << 30   // workers may still enter
	parkedBit  = 1 << 31   // the caller sleeps until the last worker leaves
	passShift  = 32        // the rest numbers the pass
)

// cacheLine keeps counters that different cores write apart.
type cacheLine [128]byte

// share is the run of items that one worker takes first, so that it meets the
// same data in every pass. Workers that finish early help with the others.
type share struct {
	next   atomic.Int64
	end    int64
	parked atomic.Bool
	wake   chan struct{}
	_      cacheLine
}

// Pool is a set of workers, of which the caller of Run is one. It is not safe
// for concurrent use.
type Pool struct {
	shares  []share
	group   errgroup.Group
	started bool
	closed  atomic.Bool
	drained chan struct{}
	failure atomic.Pointer[any]

	_     cacheLine
	state atomic.Uint64
	task  Task
	_     cacheLine
}

// New returns a pool of the given size, or of GOMAXPROCS if that is zero. No
// goroutine starts before the first Run.
func New(workers int) *Pool {
	if workers == 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	return &Pool{shares: make([]share, workers)}
}

// Workers returns the size of the pool.
func (p *Pool) Workers() int { return len(p.shares) }

// Run runs task on the items from bounds[0] up to bounds[Workers()], and
// returns when all are done. Worker w starts with the items from bounds[w]. A
// panic in the task is raised again in the caller.
func (p *Pool) Run(task Task, bounds []int) {
	if len(p.shares) == 1 || p.closed.Load() {
		for item := bounds[0]; item < bounds[len(p.shares)]; item++ {
			task.Run(item)
		}
		return
	}
	if !p.started {
		p.start()
	}
	for w := range p.shares {
		p.shares[w].next.Store(int64(bounds[w]))
		p.shares[w].end = int64(bounds[w+1])
	}
	p.task = task
	p.announce(openBit)
	defer p.finish()
	p.work(0)
}

// Close stops the workers and waits for them. Later passes run on the caller.
func (p *Pool) Close() {
	if p.closed.Swap(true) || !p.started {
		return
	}
	p.announce(0)
	_ = p.group.Wait() // workers report through failure, never through an error
}

func (p *Pool) start() {
	p.started = true
	p.drained = make(chan struct{}, 1)
	for w := 1; w < len(p.shares); w++ {
		p.shares[w].wake = make(chan struct{}, 1)
		p.group.Go(func() error {
			p.serve(w)
			return nil
		})
	}
}

// announce starts the next pass and wakes the parked workers.
func (p *Pool) announce(flags uint64) {
	p.state.Store((p.state.Load()>>passShift+1)<<passShift | flags)
	for w := 1; w < len(p.shares); w++ {
		if s := &p.shares[w]; s.parked.Load() && s.parked.Swap(false) {
			s.wake <- struct{}{}
		}
	}
}

// finish shuts the pass and waits for the workers inside it.
func (p *Pool) finish() {
	p.state.And(^uint64(openBit))
	if !spin(func() bool { return p.state.Load()&insideMask == 0 }) &&
		p.state.Or(parkedBit)&insideMask != 0 {
		<-p.drained
	}
	p.task = nil
	if p.failure.Load() != nil {
		panic(*p.failure.Swap(nil))
	}
}

func (p *Pool) serve(w int) {
	me := &p.shares[w]
	var seen uint64
	announced := func() bool { return p.state.Load()>>passShift != seen }
	for !p.closed.Load() {
		if !spin(announced) {
			me.parked.Store(true)
			// Whoever clears the flag decides whether a wake-up is sent.
			if !announced() || !me.parked.Swap(false) {
				<-me.wake
			}
		}
		state := p.state.Load()
		for state&openBit != 0 && !p.state.CompareAndSwap(state, state+1) {
			state = p.state.Load()
		}
		seen = state >> passShift
		if state&openBit != 0 {
			p.help(w)
		}
	}
}

// help works inside the open pass, and leaves it even if the task panics.
func (p *Pool) help(w int) {
	returned := false
	defer func() {
		if !returned {
			cause := recover()
			if cause == nil {
				cause = "varineq: runtime.Goexit was called on a worker"
			}
			p.failure.CompareAndSwap(nil, &cause)
		}
		if state := p.state.Add(^uint64(0)); state&(parkedBit|insideMask) == parkedBit {
			p.drained <- struct{}{}
		}
	}()
	p.work(w)
	returned = true
}

func (p *Pool) work(w int) {
	for k := range p.shares {
		s := &p.shares[(w+k)%len(p.shares)]
		for s.next.Load() < s.end {
			if item := s.next.Add(1) - 1; item < s.end {
				p.task.Run(int(item))
			}
		}
	}
}

// spin polls ready for a short while and reports whether it came true.
func spin(ready func() bool) bool {
	for range yieldsToPark {
		for range pollsPerYield {
			if ready() {
				return true
			}
		}
		runtime.Gosched()
	}
	return false
}
