package engine

import (
	"unsafe"

	"github.com/varineq/varineq/internal/host/huge"
)

// Vec is a vector with one entry for each unknown.
type Vec struct {
	data []float64
	// The last passes that wrote it and that read all of it.
	written, gathered uint64
}

// NewVec returns a vector of zeros. Its memory is not touched until it is used.
func (e *Engine) NewVec() *Vec {
	const (
		line = 8   // entries in a cache line
		page = 512 // entries in a page
	)
	e.vecs++
	if e.n < 8*line {
		return &Vec{data: make([]float64, e.n)}
	}
	// Long vectors start at different offsets in a page: with equal ones, loads
	// wait for unrelated stores and all streams compete for one cache set.
	offset := 0
	if e.n >= 8*page {
		offset = e.vecs * 9 * line % page
	}
	data := huge.Floats(e.n + offset + line)
	offset += int(-uintptr(unsafe.Pointer(&data[0])) / 8 % line)
	return &Vec{data: data[offset:][:e.n:e.n]}
}

// Bind makes v a view of data. No operation on v may be queued.
func (v *Vec) Bind(data []float64) { v.data = data }

// Data runs the queue and returns the entries of v.
func (e *Engine) Data(v *Vec) []float64 {
	e.Flush()
	return v.data
}
