package job

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/varineq/varineq/internal/convex"
	"github.com/varineq/varineq/internal/host/comm"
	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/host/machine"
	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/rowwise"
	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/sparse"
)

// rowSource is an affine problem whose rows have yet to be dealt out.
type rowSource struct {
	// entriesBefore returns about how many entries the rows before row have.
	entriesBefore func(row int) int64
	// take returns the rows from lo up to hi, and their parts of q and the start.
	take func(lo, hi int) (rows linear.RowFunc, q, start []float64, err error)
}

// part is one process's rows of an affine problem.
type part struct {
	rows linear.RowFunc
	q    []float64
	gram *gramTerm // nil without --gram
}

// loadPart loads this process's rows. Until NewShard, nothing waits for another process.
func (l *loader) loadPart(j *Job) error {
	own, err := l.ownPart(j)
	if err = comm.Agree(j.World, err); err != nil {
		return err
	}
	j.release()
	shard, err := linear.NewShard(j.World, len(j.X), own.rows)
	if err == nil && own.gram != nil {
		err = shard.AddGram(own.gram.b, own.gram.w)
	}
	if err != nil {
		return err
	}
	f, err := linear.NewAffine(shard, own.q)
	j.F = (*kernel.Affine)(f)
	return err
}

func (l *loader) allRows(j *Job) (source rowSource, err error) {
	switch {
	case l.MPS != "":
		err = errors.New("--mps is not supported across MPI ranks")
	case l.A != "":
		err = errors.New("linear constraints (-A) are not supported across MPI ranks")
	case l.stdinUses() > 0:
		err = errors.New("standard input is not supported across MPI ranks; give files that all can read")
	case l.NoPack:
		err = errors.New("--no-pack is not supported across MPI ranks")
	case l.Q != "":
		source, err = l.fileRows(j)
	default:
		source, err = l.builtInRows(j)
	}
	return source, err
}

func (l *loader) ownPart(j *Job) (own part, err error) {
	source, err := l.allRows(j)
	if err == nil {
		j.X = nil
		err = l.readSetAndStart(j)
	}
	if err != nil {
		return own, err
	}
	var columns columnSource
	if l.Gram != "" {
		if columns, err = l.gramColumns(j.N); err != nil {
			return own, err
		}
		ofM := source.entriesBefore
		// A product passes over B twice.
		source.entriesBefore = func(row int) int64 { return ofM(row) + 2*columns.entries.before(row) }
	}
	cutter, err := convex.NewCutter(j.Set, j.N)
	if err != nil {
		return own, err
	}
	lo, hi := source.cut(j, cutter, j.World.Rank()), source.cut(j, cutter, j.World.Rank()+1)
	var start []float64
	if own.rows, own.q, start, err = source.take(lo, hi); err == nil && l.Gram != "" {
		own.gram, err = columns.take(lo, hi)
	}
	if j.X != nil {
		start = slices.Clone(j.X[lo:hi])
	}
	j.Set, j.X = cutter.Part(lo, hi), start
	return own, err
}

// cut returns the first row of a rank, so that all have about equal work.
func (s rowSource) cut(j *Job, cutter *convex.Cutter, rank int) int {
	// The vector loops cost a row about as much as a few entries.
	work := func(row int) float64 { return float64(s.entriesBefore(row)) + 2*float64(row) }
	goal := work(j.N) * float64(rank) / float64(j.World.Size())
	if rank == j.World.Size() {
		return j.N
	}
	return cutter.NextCut(sort.Search(j.N, func(row int) bool { return work(row) >= goal }))
}

func (l *loader) builtInRows(j *Job) (source rowSource, err error) {
	if family := rowwise.Families[j.Name]; family != nil && l.BuiltIn.Size > 0 {
		if need := 56 * float64(l.BuiltIn.Size) / float64(j.World.Size()); need > float64(machine.Memory()) || l.BuiltIn.Size/j.World.Size() > math.MaxInt32 {
			return source, fmt.Errorf("%s with %d unknowns needs about %s of memory on each rank, which can hold %s and 2^31 − 1 rows; use more machines",
				j.Name, l.BuiltIn.Size, machine.Bytes(need), machine.Bytes(float64(machine.Memory())))
		}
		p := family(l.BuiltIn.Size)
		j.N, j.Set = p.N, convex.Interval{Lower: p.Lower, Upper: math.Inf(1)}
		return rowSource{
			entriesBefore: func(int) int64 { return 0 }, // the rows are alike
			take: func(lo, hi int) (linear.RowFunc, []float64, []float64, error) {
				q, start := p.Vectors(lo, hi-lo)
				return rowwise.Rows[int64](p, lo), q, start, nil
			},
		}, nil
	}
	if err := l.build(j); err != nil {
		return source, err
	}
	f, isAffine := j.F.(*kernel.Affine)
	if !isAffine {
		return source, fmt.Errorf("problem %s is not affine, which is not supported across MPI ranks", j.Name)
	}
	j.F = nil
	return wholeRows((*linear.Affine)(f).Matrix(), f.Q(), j.X), nil
}

// wholeRows deals out a matrix that every process holds for the moment.
func wholeRows(m linear.Matrix, q, start []float64) rowSource {
	return rowSource{entriesBefore: m.Work, take: func(lo, hi int) (linear.RowFunc, []float64, []float64, error) {
		own, err := linear.CopyRows(m, lo, hi)
		return widen(own), partOf(q, lo, hi), partOf(start, lo, hi), err
	}}
}

// emptyRows deals out an M that is zero.
func emptyRows(q []float64) rowSource {
	return rowSource{entriesBefore: func(int) int64 { return 0 }, take: func(lo, hi int) (linear.RowFunc, []float64, []float64, error) {
		return func(int) ([]int64, []float64) { return nil, nil }, partOf(q, lo, hi), partOf(nil, lo, hi), nil
	}}
}

// partOf returns a copy of v[lo:hi], where a nil v is zero.
func partOf(v []float64, lo, hi int) []float64 {
	part := huge.Floats(hi - lo)
	if v != nil {
		copy(part, v[lo:hi])
	}
	return part
}

func widen(a *sparse.CSR) linear.RowFunc {
	var wide []int64
	return func(i int) ([]int64, []float64) {
		start, col, val := a.Raw()
		wide = wide[:0]
		for _, j := range col[start[i]:start[i+1]] {
			wide = append(wide, int64(j))
		}
		return wide, val[start[i]:start[i+1]]
	}
}

// fileRows reads a coordinate file twice: to count its entries, and to keep the own ones.
func (l *loader) fileRows(j *Job) (source rowSource, err error) {
	q, err := l.readQ(j)
	if err != nil {
		return source, err
	}
	if l.M == "" {
		return emptyRows(q), nil
	}
	counts, opts := newTally(j.N), l.optionsForM(j.N)
	opts.Filter = func(entries *triplet.List) {
		counts.add(entries.Row)
		entries.KeepRows(0, 0)
	}
	table, err := l.read(l.M, opts)
	if err != nil {
		return source, err
	}
	if table.Rows > 0 { // another format, which was read whole
		m, err := l.wholeM(table, table.CSR())
		if err != nil {
			return source, err
		}
		return wholeRows(linear.Sparse(sparse.AsIs(m.(*sparse.CSR))), q, nil), nil
	}
	counts.finish()
	return rowSource{
		entriesBefore: counts.before,
		take: func(lo, hi int) (linear.RowFunc, []float64, []float64, error) {
			opts.Filter, opts.FilteredRows = func(entries *triplet.List) { entries.KeepRows(lo, hi) }, hi-lo
			own, err := l.read(l.M, opts)
			if err != nil {
				return nil, nil, nil, err
			}
			return widen(own.CSR()), partOf(q, lo, hi), partOf(nil, lo, hi), nil
		},
	}, nil
}
