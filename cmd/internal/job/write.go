package job

import (
	"encoding/binary"
	"slices"

	"github.com/varineq/varineq/internal/files/matio"
	"github.com/varineq/varineq/internal/host/comm"
)

// Leads reports whether this is the process that prints and writes files.
func Leads(world comm.World) bool { return world == nil || world.Rank() == 0 }

// WriteVector writes a vector of which each process holds a part. All call it
// together. The parts pass through the first process in pieces, so that it never
// holds the whole.
func WriteVector(world comm.World, path string, part []float64) error {
	if world == nil {
		return matio.WriteVector(path, len(part), slices.Values([][]float64{part}))
	}
	const pieceLength = 1 << 17
	starts := comm.Starts(world, len(part))
	rank, done := 0, 0
	// next returns the next piece in the first process, and false after the last.
	next := func() (piece []float64, ok bool) {
		for ; rank < world.Size() && int64(done) == starts[rank+1]-starts[rank]; rank++ {
			done = 0
		}
		if rank == world.Size() {
			return nil, false
		}
		count := int(min(pieceLength, starts[rank+1]-starts[rank]-int64(done)))
		out := make([][]byte, world.Size())
		if rank == world.Rank() {
			out[0], _ = binary.Append(nil, binary.LittleEndian, part[done:][:count]) // floats always encode
		}
		done += count
		in := world.Trade(out)[rank]
		piece = make([]float64, len(in)/8)
		_, _ = binary.Decode(in, binary.LittleEndian, piece) // the lengths match
		return piece, true
	}
	pieces := func(yield func([]float64) bool) {
		for piece, ok := next(); ok && yield(piece); piece, ok = next() {
			continue
		}
	}
	var err error
	if Leads(world) {
		err = matio.WriteVector(path, int(starts[world.Size()]), pieces)
	}
	// The others, and a writer that has failed, see the exchange through.
	pieces(func([]float64) bool { return true })
	return comm.Agree(world, err)
}
