// Package freelist lends buffers to concurrent callers.
package freelist

import (
	"runtime"
	"sync"
)

// List holds values that are not in use. Unlike a sync.Pool it drops none, so
// that work which has run once allocates no more. The zero List is empty.
type List[T any] struct {
	mu      sync.Mutex
	free    []*T
	stocked sync.Once
}

// Stock adds a value for each processor, on its first call only. Otherwise a value
// would be made whenever callers first happen to overlap.
func (l *List[T]) Stock(build func() *T) {
	l.stocked.Do(func() {
		for range runtime.NumCPU() {
			l.Put(build())
		}
	})
}

// Get takes a value from the list, or returns a new zero one.
func (l *List[T]) Get() *T {
	l.mu.Lock()
	defer l.mu.Unlock()
	last := len(l.free) - 1
	if last < 0 {
		return new(T)
	}
	v := l.free[last]
	l.free = l.free[:last]
	return v
}

// Put gives a value back.
func (l *List[T]) Put(v *T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.free = append(l.free, v)
}
