package sparse

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/varineq/varineq/internal/fused"
	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/triplet"
)

// build returns the matrix that fill puts together. Entries outside it are dropped.
func build(rows, cols int, fill func(i int, put func(j int, v float64))) *CSR {
	var l triplet.List
	for i := range rows {
		fill(i, func(j int, v float64) {
			if j >= 0 && j < cols {
				l.Add(i, j, v)
			}
		})
	}
	a, err := FromTriplets(rows, cols, l.Row, l.Col, l.Val)
	if err != nil {
		panic(err)
	}
	return a
}

// grid returns a 5-point matrix on lines of k nodes.
func grid(k, lines int, value func() float64, extra func(i int, put func(int, float64))) *CSR {
	return build(k*lines, k*lines, func(i int, put func(int, float64)) {
		put(i-k, -value())
		put(i, 4*value())
		put(i+k, -value())
		if i%k > 0 {
			put(i-1, -value())
		}
		if i%k < k-1 {
			put(i+1, -value())
		}
		if extra != nil {
			extra(i, put)
		}
	})
}

func random(rng *rand.Rand, n, perRow int) *CSR {
	return build(n, n, func(_ int, put func(int, float64)) {
		for range perRow {
			put(rng.IntN(n), rng.NormFloat64())
		}
	})
}

// irregularMesh returns rows of 5 to 9 entries within a band, as a mesh in a good order has.
func irregularMesh(rng *rand.Rand, n int) *CSR {
	return build(n, n, func(i int, put func(int, float64)) {
		for range 5 + rng.IntN(5) {
			put(min(max(i+1000*(rng.IntN(3)-1)+rng.IntN(64)-32, 0), n-1), rng.NormFloat64())
		}
	})
}

// elements returns a matrix of 3×3 blocks, each node with nearby neighbours.
func elements(rng *rand.Rand, nodes, neighbours int) *CSR {
	near := make([]int, neighbours)
	return build(3*nodes, 3*nodes, func(i int, put func(int, float64)) {
		for k := range near {
			if i%3 == 0 {
				near[k] = i/3 + rng.IntN(400) - 200
			}
			for c := range 3 {
				put(3*near[k]+c, rng.NormFloat64())
			}
		}
	})
}

// lattice returns a k×k grid of nodes with three unknowns, whose blocks repeat and have holes.
func lattice(k int) *CSR {
	return build(3*k*k, 3*k*k, func(i int, put func(int, float64)) {
		for entry := range 27 {
			node, across := i/3+(entry/9-1)*k+entry/3%3-1, i/3%k+entry/3%3-1
			if across >= 0 && across < k && (entry+i%3)%4 != 0 {
				put(3*node+entry%3, float64(entry+i%3))
			}
		}
	})
}

// withoutFirst drops the first row and column, which puts blocks out of line.
func withoutFirst(a *CSR) *CSR {
	return build(a.rows-1, a.cols-1, func(i int, put func(int, float64)) {
		col, val := a.row(i + 1)
		for k, j := range col {
			put(int(j)-1, val[k])
		}
	})
}

// margins returns the sums of the rows and then of the columns of a table.
func margins(rows, cols int) *CSR {
	return build(rows+cols, rows*cols, func(i int, put func(int, float64)) {
		for j := 0; j < cols && i < rows; j++ {
			put(i*cols+j, 1)
		}
		for j := 0; j < rows && i >= rows; j++ {
			put(j*cols+i-rows, -2)
		}
	})
}

func one() float64 { return 1 }

// everyFormat packs a in each way that Pack could choose.
func everyFormat(a *CSR) []*Packed {
	far := shape{max(a.rows, 4*blockRows), scatteredCols}
	packed := []*Packed{Pack(a)}
	for _, c := range []census{
		{entries: 1},
		{entries: 1, banded: 1},
		{entries: 24, repeated: 24},
	} {
		c.shape, c.sampled = a.shape, 1
		packed = append(packed, c.pack(a.row))
	}
	rests := []storage{
		withTail(new(runs), a.rows),
		withTail(newSliced[uint16](a.rows, 9, 0), a.rows),
		withTail(newSliced[int32](a.rows, 100, 0), a.rows),
	}
	for size := 2; size <= fused.MaxSquare; size++ {
		if a.rows%size == 0 && a.cols%size == 0 {
			rests = append(rests, newSquares(a.rows, size, 0, false), newSquares(a.rows, size, 0, true))
		}
	}
	for _, rest := range rests {
		packed = append(packed, packAs(a, rest))
	}
	s := (&census{shape: far, sampled: far.rows, entries: 1, far: 1}).newRest().(*scattered)
	s.shape = a.shape
	a.DoRows(0, a.rows, s.appendRow)
	s.finish()
	return append(packed, &Packed{shape: a.shape, nnz: a.NNZ(), rest: s})
}

type failer interface{ Fatalf(string, ...any) }

// checkAgainst compares p with plain loops over a, on the rows from lo up to hi.
func checkAgainst(t failer, rng *rand.Rand, p *Packed, a *CSR, lo, hi int) {
	x, add := looptest.Normal(rng, a.cols), looptest.Normal(rng, a.rows)
	want, wantTrans := slices.Clone(add), make([]float64, a.cols)
	next := lo
	p.DoRows(lo, hi, func(i int, col []int32, val []float64) {
		wantCol, wantVal := a.row(next)
		if i != next || !slices.Equal(col, wantCol) || !slices.Equal(val, wantVal) {
			t.Fatalf("%s: row %d is %v %v, want row %d: %v %v", p.Format(), i, col, val, next, wantCol, wantVal)
		}
		for k, j := range col {
			want[i] += val[k] * x[j]
			wantTrans[j] += val[k] * add[i]
		}
		next++
	})
	x, _ = looptest.Guarded(x, 0)
	got, intact := looptest.Guarded(add[lo:hi], rng.IntN(8))
	whole, gotTrans := make([]float64, a.rows), make([]float64, a.cols)
	p.MulRows(got, x, got, lo)
	p.MulRows(whole, x, add, 0)
	p.AddMulTrans(gotTrans, add[lo:hi], lo)
	switch {
	case next != hi || p.NNZ() != a.NNZ():
		t.Fatalf("%s: rows or entries are missing", p.Format())
	case !intact() || !looptest.Close(got, want[lo:hi]):
		t.Fatalf("%s: the product of rows %d to %d is wrong", p.Format(), lo, hi)
	case !slices.Equal(got, whole[lo:hi]):
		t.Fatalf("%s: the bits depend on the range", p.Format())
	case !looptest.Close(gotTrans, wantTrans):
		t.Fatalf("%s: the transposed product is wrong", p.Format())
	case p.Work(0) != 0 || p.Work(lo) > p.Work(hi) || p.Work(a.rows) < int64(a.NNZ()):
		t.Fatalf("%s: Work does not rise from 0 to the entries", p.Format())
	}
	checkTransposedRows(t, rng, p, add)
}

// checkTransposedRows compares a range of the rows of pᵀ with the whole product.
func checkTransposedRows(t failer, rng *rand.Rand, p *Packed, x []float64) {
	lo := rng.IntN(p.cols + 1)
	hi, want := lo+rng.IntN(p.cols-lo+1), looptest.Normal(rng, p.cols)
	got, intact := looptest.Guarded(want[lo:hi], rng.IntN(8))
	p.AddMulTrans(want, x, 0)
	if p.MulTransRows(got, x, got, lo); !intact() || !slices.Equal(got, want[lo:hi]) {
		t.Fatalf("%s: rows %d to %d of the transposed product have other bits", p.Format(), lo, hi)
	}
}

func TestEveryFormatEqualsCSR(t *testing.T) {
	looptest.EachLevel(t, func(t *testing.T) {
		looptest.Property(t, func(t *rapid.T) {
			rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
			rows, cols := rapid.IntRange(0, 400).Draw(t, "rows"), rapid.IntRange(0, 400).Draw(t, "cols")
			multiple := rapid.SampledFrom([]int{1, 12}).Draw(t, "multiple")
			rows, cols = rows-rows%multiple, cols-cols%multiple
			offsets := rapid.SliceOfN(rapid.IntRange(-70, 70), 0, 6).Draw(t, "diagonals")
			constant, height := rapid.Bool().Draw(t, "constant"), rapid.IntRange(1, 7).Draw(t, "group")
			chance := rapid.SampledFrom([]float64{0, 0.01, 0.3})
			hole, stray, full := chance.Draw(t, "hole"), chance.Draw(t, "stray"), chance.Draw(t, "full")/3
			a := build(rows, cols, func(i int, put func(int, float64)) {
				for k, offset := range offsets {
					if v := rng.NormFloat64(); rng.Float64() >= hole {
						if constant {
							v = float64(k + 1)
						}
						put(i-i%height+offset, v)
					}
				}
				if rng.Float64() < stray {
					put(rng.IntN(cols+1), rng.NormFloat64())
				}
				for j, dense := 0, rng.Float64() < full; dense && j < cols; j++ {
					put(j, rng.NormFloat64())
				}
			})
			lo := rng.IntN(rows + 1)
			for _, p := range everyFormat(a) {
				checkAgainst(t, rng, p, a, 0, rows)
				checkAgainst(t, rng, p, a, lo, lo+rng.IntN(rows-lo+1))
			}
		})
	})
}

func TestFormatFollowsTheMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	arrow := func(i int, put func(int, float64)) {
		put(0, 1)
		for j := 0; i == 777 && j < 20000; j++ {
			put(j, 0.5)
		}
	}
	for _, test := range []struct {
		want string
		a    *CSR
	}{
		{"stencil", grid(200, 100, one, nil)},
		{"stencil", grid(200, 100, one, arrow)},
		{"diagonals", grid(200, 100, rng.Float64, nil)},
		{"diagonals", grid(7, 100, one, nil)},
		{"squares", elements(rng, 2000, 9)},
		{"squares", lattice(30)},
		{"blocks", withoutFirst(elements(rng, 2000, 9))},
		{"runs", margins(70, 90)},
		{"runs", margins(70, 90).Transpose()},
		{"sliced", random(rng, 5000, 8)},
		{"sliced", random(rng, 100_000, 3)},
		{"scattered", random(rng, scatteredCols+5, 2)},
		{"csr", random(rng, 1000, 100)},
	} {
		p, err := PackRows(test.a.rows, test.a.cols, test.a.row)
		if err != nil {
			t.Fatal(err)
		}
		if p.Format() != test.want || Pack(test.a).Format() != test.want {
			t.Errorf("the format is %s, want %s", p.Format(), test.want)
		}
		checkAgainst(t, rng, p, test.a, 3, test.a.rows-5)
		x, dst := make([]float64, p.cols), make([]float64, p.rows-1)
		if allocs := testing.AllocsPerRun(1, func() { p.MulRows(dst, x, nil, 1) }); allocs != 0 {
			t.Errorf("%s: a product allocates %v times", test.want, allocs)
		}
	}
}

// BenchmarkFormats times each format against CSR on one core, and its conversion.
func BenchmarkFormats(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, test := range []struct {
		name  string
		build func() *CSR
	}{
		{"stencil", func() *CSR { return grid(2000, 2000, one, nil) }},
		{"diagonals", func() *CSR { return grid(2000, 2000, rng.Float64, nil) }},
		{"runs", func() *CSR { return margins(1000, 1000) }},
		{"squares", func() *CSR { return elements(rng, 100_000, 15) }},
		{"squares-in-cache", func() *CSR { return elements(rng, 1000, 9) }},
		{"squares-repeated", func() *CSR { return lattice(500) }},
		{"blocks", func() *CSR { return withoutFirst(elements(rng, 100_000, 15)) }},
		{"sliced", func() *CSR { return irregularMesh(rng, 1_000_000) }},
		{"scattered-3e5", func() *CSR { return random(rng, 300_000, 10) }},
		{"scattered", func() *CSR { return random(rng, 2_000_000, 10) }},
	} {
		b.Run(test.name, func(b *testing.B) {
			a := test.build()
			x, dst := looptest.Normal(rng, a.cols), make([]float64, a.rows)
			for _, p := range []*Packed{AsIs(a), Pack(a)} {
				b.Run(p.Format(), func(b *testing.B) {
					for b.Loop() {
						for lo, step := 0, max(p.Grain(), 2048); lo < a.rows; lo += step {
							p.MulRows(dst[lo:min(lo+step, a.rows)], x, nil, lo)
						}
					}
				})
			}
			b.Run("pack", func(b *testing.B) {
				for b.Loop() {
					Pack(a)
				}
			})
		})
	}
}
