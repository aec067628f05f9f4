// Package comm is what the solvers need of a group of processes. Package mpi
// provides it on a cluster.
package comm

import (
	"errors"
	"slices"
)

// World is a group of processes. Unless a method says otherwise, all processes
// call it together.
type World interface {
	// Rank and Size are the number of this process and of all, and are local.
	Rank() int
	Size() int
	// Sum replaces each entry of v by its sum over all processes.
	Sum(v []float64)
	// MaxOf returns the largest v of all processes, or NaN if one is.
	MaxOf(v float64) float64
	// Trade sends out[r] to each process r, and returns what each has sent here.
	Trade(out [][]byte) (in [][]byte)
	// NewExchange prepares messages that are sent many times. It is local.
	NewExchange(sends, receives []Message) Exchange
}

// Message is a run of values that goes to or comes from a peer.
type Message struct {
	Peer int
	Data []float64
}

// Exchange is a set of messages. Their data must be left alone from Start until
// Wait returns.
type Exchange interface {
	Start()
	Wait()
}

// Starts returns where each process's count starts when all are put in order of
// rank, and last their total.
func Starts(w World, count int) []int64 {
	counts := make([]float64, w.Size())
	counts[w.Rank()] = float64(count)
	w.Sum(counts)
	starts := make([]int64, w.Size()+1)
	for r, c := range counts {
		starts[r+1] = starts[r] + int64(c)
	}
	return starts
}

// Agree returns, in every process, the error of the first one that has any. A
// nil World is a single process.
func Agree(w World, err error) error {
	if w == nil {
		return err
	}
	var mine int
	if err != nil {
		mine = w.Size() - w.Rank()
	}
	first := w.Size() - int(w.MaxOf(float64(mine)))
	if first == w.Size() {
		return nil
	}
	out := make([][]byte, w.Size())
	if first == w.Rank() {
		out = slices.Repeat([][]byte{[]byte(err.Error())}, w.Size())
	}
	if in := w.Trade(out); first != w.Rank() {
		return errors.New(string(in[first]))
	}
	return err
}
