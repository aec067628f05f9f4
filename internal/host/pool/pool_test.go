package pool

import (
	"runtime"
	"sync/atomic"
	"testing"
	"time"
)

type taskFunc func(item int)

func (f taskFunc) Run(item int) { f(item) }

func evenBounds(items, workers int) []int {
	bounds := make([]int, workers+1)
	for w := range bounds {
		bounds[w] = items * w / workers
	}
	return bounds
}

func TestEveryItemRunsOnce(t *testing.T) {
	for _, workers := range []int{1, 2, 3, 8} {
		p := New(workers)
		for pass := range 600 {
			counts := make([]int, pass%37)
			p.Run(taskFunc(func(item int) {
				if pass%200 == 0 {
					time.Sleep(time.Millisecond) // makes the caller park
				}
				counts[item]++
			}), evenBounds(len(counts), workers))
			for item, count := range counts {
				if count != 1 {
					t.Fatalf("%d workers, pass %d: item %d ran %d times", workers, pass, item, count)
				}
			}
			if pass%150 == 0 {
				time.Sleep(5 * time.Millisecond) // makes the workers park
			}
		}
		p.Close()
	}
}

func TestPanicOnWorkerReachesCaller(t *testing.T) {
	p := New(2)
	defer p.Close()
	func() {
		defer func() {
			if cause := recover(); cause != "boom" {
				t.Errorf("recovered %v, want boom", cause)
			}
		}()
		taken := make(chan struct{})
		p.Run(taskFunc(func(item int) {
			if item == 0 {
				<-taken // holds the caller, so that item 1 runs on the worker
				return
			}
			close(taken)
			panic("boom")
		}), []int{0, 1, 2})
	}()
	var ran atomic.Int64
	p.Run(taskFunc(func(int) { ran.Add(1) }), []int{0, 5, 10})
	if ran.Load() != 10 {
		t.Errorf("after a panic, %d of 10 items ran", ran.Load())
	}
}

func TestCloseEndsWorkers(t *testing.T) {
	before := runtime.NumGoroutine()
	for range 200 {
		p := New(4)
		p.Run(taskFunc(func(int) {}), evenBounds(8, 4))
		p.Close()
		p.Close()
	}
	for range 1000 {
		if runtime.NumGoroutine() <= before {
			return
		}
		time.Sleep(time.Millisecond)
	}
	t.Errorf("%d goroutines outlive Close", runtime.NumGoroutine()-before)
}

func BenchmarkHandOff(b *testing.B) {
	p := New(2)
	defer p.Close()
	task, bounds := taskFunc(func(int) {}), evenBounds(2, 2)
	b.ReportAllocs()
	for b.Loop() {
		p.Run(task, bounds)
	}
}
