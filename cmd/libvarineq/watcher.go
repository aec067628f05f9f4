package main

// #include "bridge.h"
import "C"

import (
	"context"
	"time"

	"github.com/varineq/varineq/solvers"
)

// watcher is the context of one call, with the time limit and the callbacks of its
// options. It calls should_stop when the solver asks whether to go on, so that long
// work between two iterations can be interrupted too.
type watcher struct {
	context.Context
	cancel       context.CancelFunc
	options      *C.varineq_options
	thread       C.uintptr_t
	began, asked time.Time // when the call began, and when should_stop was last called
}

func newWatcher(options *C.varineq_options) *watcher {
	ctx, cancel := context.WithCancel(context.Background())
	now := time.Now()
	return &watcher{Context: ctx, cancel: cancel, options: options, thread: C.this_thread(), began: now, asked: now}
}

func (w *watcher) Err() error {
	// Workers may ask too, but callbacks belong on the caller's thread.
	if w.options.should_stop != nil && C.this_thread() == w.thread && time.Since(w.asked) >= time.Second/10 {
		if w.asked = time.Now(); C.call_should_stop(w.options) != 0 {
			w.cancel()
		}
	}
	if err := w.Context.Err(); err != nil {
		return err
	}
	if limit := float64(w.options.time_limit); limit > 0 && time.Since(w.began).Seconds() >= limit {
		return context.DeadlineExceeded
	}
	return nil
}

func (w *watcher) report(p solvers.Progress) {
	if w.options.progress == nil {
		return
	}
	state := C.varineq_progress{
		iterations: C.int64_t(p.Iterations), nf: C.int64_t(p.NF), np: C.int64_t(p.NP), seconds: C.double(p.Elapsed.Seconds()),
		estimate: C.double(p.Estimate), target: C.double(p.Target), residual: C.double(p.Residual),
	}
	if C.call_progress(w.options, state, pointer(p.X), pointer(p.Multipliers)) != 0 {
		w.cancel()
	}
}
