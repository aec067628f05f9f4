package comm

import "encoding/binary"

// Halo keeps copies, the ghosts, of the entries of a split vector that this
// process reads and others own.
type Halo struct {
	World  World
	Ghosts []float64

	wanted   []int32   // the own entries that others read, by process
	outbox   []float64 // their values
	fetch    Exchange
	giveBack Exchange
}

// NewHalo returns the halo with the given global positions, which rise. starts
// is as Starts gives it. All processes call it together.
func NewHalo(w World, starts, positions []int64) Halo {
	h := Halo{World: w, Ghosts: make([]float64, len(positions))}
	requests := make([][]byte, w.Size())
	owner := 0
	for _, p := range positions {
		for p >= starts[owner+1] {
			owner++
		}
		requests[owner] = binary.LittleEndian.AppendUint32(requests[owner], uint32(p-starts[owner]))
	}
	asked := w.Trade(requests)
	for _, list := range asked {
		for ; len(list) > 0; list = list[4:] {
			h.wanted = append(h.wanted, int32(binary.LittleEndian.Uint32(list)))
		}
	}
	h.outbox = make([]float64, len(h.wanted))
	out, in := messages(h.outbox, asked), messages(h.Ghosts, requests)
	h.fetch, h.giveBack = w.NewExchange(out, in), w.NewExchange(in, out)
	return h
}

// messages cuts data into one message for each list of positions that is not empty.
func messages(data []float64, lists [][]byte) (all []Message) {
	for peer, list := range lists {
		if count := len(list) / 4; count > 0 {
			all, data = append(all, Message{peer, data[:count]}), data[count:]
		}
	}
	return all
}

// StartFetch starts to fill the ghosts with the other processes' parts of x.
func (h *Halo) StartFetch(x []float64) {
	for k, i := range h.wanted {
		h.outbox[k] = x[i]
	}
	h.fetch.Start()
}

// FinishFetch waits for the ghosts.
func (h *Halo) FinishFetch() { h.fetch.Wait() }

// AddGhosts adds each ghost to the entry that it stands for, in its owner's x.
func (h *Halo) AddGhosts(x []float64) {
	h.giveBack.Start()
	h.giveBack.Wait()
	for k, i := range h.wanted {
		x[i] += h.outbox[k]
	}
}
