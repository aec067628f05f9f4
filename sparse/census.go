package sparse

import (
	"iter"
	"math"
	"slices"

	"github.com/varineq/varineq/internal/fused"
)

const (
	// The census looks at this many runs of up to this many slices.
	censusRuns   = 48
	censusSlices = 8
	// scatteredCols is where x outgrows the second cache several times over.
	scatteredCols = 1 << 18
	// cachedEntries is about what the last cache holds of a matrix.
	cachedEntries = 1 << 22
	// Below leastEntries, no format for general rows repays its packing.
	leastEntries = 1 << 12
)

// census describes a sample of a matrix's rows. Long rows are left out, so that
// one of them cannot outweigh the rest.
type census struct {
	shape
	sampled  int // rows
	entries  int
	banded   int // entries on good diagonals
	bandSize int // values that those take to store
	repeated int // entries whose row has the columns of the row before
	far      int // cache lines of x that the runs read for the other entries
	padded   int // values that slices of laneRows rows take to store
	wide     int // those of them in slices whose columns need more than 16 bits

	inRuns  bool // the runs format suits it
	squares squareCensus
}

// squareCensus describes a sample in square blocks of one size.
type squareCensus struct {
	size, rows, entries int
	blocks              int
	fresh               int // blocks in rows of them that repeat no earlier one
}

// samples returns the first and the last but one of some runs of up to longest
// items, spread over a total.
func samples(total, longest int) iter.Seq2[int, int] {
	return func(yield func(lo, hi int) bool) {
		for run := range censusRuns {
			lo, hi := run*total/censusRuns, (run+1)*total/censusRuns
			length := min(longest, (hi-lo+3)/4)
			// An irregular start keeps the runs out of step with a grid's lines.
			lo += run * 7919 % (hi - lo - length + 1)
			if !yield(lo, lo+length) {
				return
			}
		}
	}
}

func takeCensus(size shape, source rowSource) *census {
	c := &census{shape: size}
	s := &slicer{shape: size}
	var lines []int32
	for lo, hi := range samples((size.rows+sliceRows-1)/sliceRows, censusSlices) {
		lines = lines[:0]
		for slice := lo; slice < hi; slice++ {
			lines = c.addSlice(s, s.load(source, slice*sliceRows), lines)
		}
		if size.cols >= scatteredCols {
			slices.Sort(lines)
			c.far += len(slices.Compact(lines))
		}
	}
	if c.isAllBands() {
		return c
	}
	c.inRuns = 3*c.banded <= 2*c.entries && suitsRuns(size, source)
	for side := 2; side <= fused.MaxSquare && !c.inRuns && c.expect(c.entries) >= leastEntries; side++ {
		if next := countSquares(size, side, source); next.suits() && (c.squares.size == 0 || next.cost() < c.squares.cost()) {
			c.squares = next
		}
	}
	return c
}

// addSlice counts a loaded slice, and appends the cache lines that it reads.
func (c *census) addSlice(s *slicer, height int, lines []int32) []int32 {
	c.sampled += height
	entries := 0
	for r := range height {
		col := s.slice[r].col
		if r > 0 && slices.Equal(col, s.slice[r-1].col) {
			c.repeated += len(col)
		} else if len(col) > 16*maxTerms {
			s.slice[r].set(nil, nil)
			continue
		}
		entries += len(col)
	}
	c.entries += entries
	for rows := range slices.Chunk(s.slice[:height], laneRows) {
		c.addLanes(rows)
	}
	if height == sliceRows && s.split() && !isStencil(s.val) {
		c.bandSize += len(s.val)
	}
	for r := range height {
		entries -= len(s.slice[r].col)
		for _, j := range s.slice[r].col {
			lines = append(lines, j/8)
		}
	}
	c.banded += entries
	return lines
}

func (c *census) addLanes(rows []row) {
	longest, span := 0, noColumns
	for _, r := range rows {
		longest, span = max(longest, len(r.col)), span.including(r.col)
	}
	if c.padded += laneRows * longest; longest > 0 && span.last-span.first > math.MaxUint16 {
		c.wide += laneRows * longest
	}
}

// suitsRuns reports whether a sample is mostly in runs that are few beside its entries.
func suitsRuns(size shape, source rowSource) bool {
	const entriesPerRun = 24
	var sample runs
	sampled, entries, refused := 0, 0, 0
	for lo, hi := range samples((size.rows+sliceRows-1)/sliceRows, censusSlices) {
		for i := lo * sliceRows; i < min(hi*sliceRows, size.rows); i++ {
			col, val := source(i)
			if sampled, entries = sampled+1, entries+len(col); len(col) > 0 && !sample.takes(col, val) {
				refused += len(col)
			}
			sample.appendRow(i, col, val)
		}
	}
	return float64(entries)*float64(size.rows) > leastEntries*float64(sampled) && entriesPerRun*len(sample.terms)+2*refused <= entries
}

func countSquares(size shape, side int, source rowSource) (c squareCensus) {
	if size.rows%side != 0 || size.cols%side != 0 {
		return c
	}
	c.size = side
	b, seen := blockRow{size: side}, map[uint64]bool{}
	for lo, hi := range samples(size.rows/side, 2*censusSlices) {
		for i := lo * side; i < hi*side; i++ {
			col, val := source(i)
			if c.rows, c.entries = c.rows+1, c.entries+len(col); !b.add(i, col, val) {
				continue
			}
			c.blocks += len(b.offset)
			if hash := b.hash(); !seen[hash] {
				seen[hash], c.fresh = true, c.fresh+len(b.offset)
			}
		}
	}
	return c
}

func (c squareCensus) repeats() bool { return 3*c.fresh < c.blocks }

// suits needs rows of a few blocks, which must be fuller unless they repeat.
func (c squareCensus) suits() bool {
	fill := float64(c.entries) / float64(c.blocks*c.size*c.size)
	return c.blocks*c.size >= 3*c.rows && (fill >= 0.75 || fill >= 0.5 && c.size > 2 && c.repeats())
}

// cost returns the bytes for an entry.
func (c squareCensus) cost() float64 {
	return float64(c.blocks*(8*c.size*c.size+4)) / float64(c.entries)
}

// isAllBands reports whether diagonals hold nearly everything, with little padding.
func (c *census) isAllBands() bool { return 10*c.banded > 9*c.entries && 6*c.bandSize < 7*c.entries }

// wantsSquares leaves pairs to the formats that also mind where x is read.
func (c *census) wantsSquares() bool {
	return c.squares.size > 2 || c.squares.size == 2 && !c.wantsScattered()
}

// wantsBlocks needs groups of two rows on average, and rows long enough to repay
// a call. Beyond the cache, where the saved indices count, shorter ones do.
func (c *census) wantsBlocks() bool {
	shortest := 24
	if c.expect(c.entries) > cachedEntries {
		shortest = 12
	}
	return 5*c.repeated > 2*c.entries && c.entries >= shortest*c.sampled && !c.wantsScattered()
}

func (c *census) wantsBands() bool {
	return 3*c.banded > c.entries && !c.wantsBlocks() && !c.inRuns && !c.wantsSquares()
}

// wantsScattered needs most entries off the diagonals, and many of all, to read
// a line of a long x that their neighbours do not.
func (c *census) wantsScattered() bool {
	return c.cols >= scatteredCols && c.rows >= 4*blockRows && 2*c.far > max(c.entries-c.banded, c.entries/2)
}

// wantsSliced needs rows of much the same length. Beyond the cache, the padding
// must cost no more than the short indices save. Long rows are as fast in CSR.
func (c *census) wantsSliced() bool {
	size := c.expect(c.entries)
	if size < leastEntries || c.entries < c.sampled || c.entries > 64*c.sampled || c.wantsBands() {
		return false
	}
	return 2*c.padded <= 3*c.entries && (size <= cachedEntries || 4*c.padded <= 5*c.entries || c.entries < 12*c.sampled)
}

// isHollow reports whether most rows are empty.
func (c *census) isHollow() bool { return 4*c.entries < c.sampled }

func (c *census) wantsCSR() bool {
	return (!c.isHollow() || c.rows < leastEntries) && !c.inRuns && !c.wantsSquares() && !c.wantsBands() &&
		!c.wantsBlocks() && !c.wantsScattered() && !c.wantsSliced()
}

// expect returns room for as many of something as the sample had, and a margin.
func (c *census) expect(count int) int {
	return int(1.05*float64(count)*float64(c.rows)/float64(max(c.sampled, 1))) + 16
}
