package sparse

import (
	"fmt"
	"slices"

	"github.com/varineq/varineq/internal/host/huge"
)

// Pack returns a in the formats that multiply it fastest, judged from its
// entries alone. If that is CSR, the result shares the storage of a. Otherwise
// it keeps nothing of a.
func Pack(a *CSR) *Packed {
	c := takeCensus(a.shape, a.row)
	if !c.wantsBands() && !c.wantsBlocks() && !c.wantsScattered() {
		return AsIs(a)
	}
	return c.pack(a.row)
}

// PackRows is Pack for a matrix that is given a row at a time, and so never has
// to fit in memory as CSR. row returns the entries of row i, in rising order of
// column. It is called for any rows, some of them twice, and may reuse its slices.
func PackRows(rows, cols int, row func(i int) (col []int32, val []float64)) (*Packed, error) {
	s, err := newShape(rows, cols)
	if err != nil {
		return nil, err
	}
	checked := func(i int) (col []int32, val []float64) {
		if err != nil {
			return nil, nil
		}
		col, val = row(i)
		var rising bool
		if rising, err = s.checkColumns(i, col); err == nil && (!rising || len(col) != len(val)) {
			err = fmt.Errorf("sparse: row %d must have rising columns and one value for each", i)
		}
		if err != nil {
			return nil, nil
		}
		return col, val
	}
	p := takeCensus(s, checked).pack(checked)
	if err != nil {
		return nil, err
	}
	return p, nil
}

// rowSource returns a row whose columns rise and are in range.
type rowSource func(i int) (col []int32, val []float64)

const (
	// The census looks at this many runs of up to this many slices.
	censusRuns   = 48
	censusSlices = 8
	// scatteredCols is where x outgrows the second cache several times over.
	scatteredCols = 1 << 18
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
}

func takeCensus(size shape, source rowSource) *census {
	c := &census{shape: size}
	s := &slicer{shape: size}
	total := (size.rows + sliceRows - 1) / sliceRows
	var lines []int32
	for run := range censusRuns {
		lo, hi := run*total/censusRuns, (run+1)*total/censusRuns
		length := min(censusSlices, (hi-lo+3)/4)
		// An irregular start keeps the runs out of step with a grid's lines.
		lo += run * 7919 % (hi - lo - length + 1)
		lines = lines[:0]
		for slice := lo; slice < lo+length; slice++ {
			lines = c.addSlice(s, s.load(source, slice*sliceRows), lines)
		}
		if size.cols >= scatteredCols {
			slices.Sort(lines)
			c.far += len(slices.Compact(lines))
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

// wantsBlocks needs groups of two rows on average, and rows long enough to repay
// a call. Beyond the cache, where the saved indices count, shorter ones do.
func (c *census) wantsBlocks() bool {
	shortest := 24
	if c.expect(c.entries) > 1<<22 {
		shortest = 12
	}
	return 5*c.repeated > 2*c.entries && c.entries >= shortest*c.sampled && !c.wantsScattered()
}

func (c *census) wantsBands() bool { return 3*c.banded > c.entries && !c.wantsBlocks() }

// wantsScattered needs most entries off the diagonals, and many of all, to read
// a line of a long x that their neighbours do not.
func (c *census) wantsScattered() bool {
	return c.cols >= scatteredCols && c.rows >= 4*blockRows && 2*c.far > max(c.entries-c.banded, c.entries/2)
}

// expect returns room for as many of something as the sample had, and a margin.
func (c *census) expect(count int) int {
	return int(1.05*float64(count)*float64(c.rows)/float64(max(c.sampled, 1))) + 16
}

// newRest returns the format for the entries that are not in bands.
func (c *census) newRest() storage {
	size := c.expect(c.entries)
	if c.wantsBands() {
		size = c.expect(c.entries - c.banded)
	}
	val := huge.Make[float64](0, size)
	switch {
	case c.wantsScattered():
		return &scattered{shape: c.shape, start: []int{0}, row: huge.Make[uint16](0, size), col: huge.Make[int32](0, size), val: val}
	case c.wantsBlocks():
		return &blocks{rows: c.rows, col: huge.Make[int32](0, c.expect(c.entries-c.repeated)), val: val}
	case c.wantsBands() || 4*c.entries < c.sampled:
		return &blocks{rows: c.rows, col: huge.Make[int32](0, size), val: val}
	}
	return &CSR{shape: c.shape, start: huge.Make[int64](1, c.rows+1), col: huge.Make[int32](0, size), val: val}
}

func (c *census) pack(source rowSource) *Packed {
	p := &Packed{shape: c.shape, rest: c.newRest()}
	var found *bands
	if c.wantsBands() {
		found = &bands{val: huge.Make[float64](0, c.expect(c.bandSize))}
	}
	p.fill(source, &slicer{shape: c.shape}, found)
	return p
}

// fill stores all rows in empty formats. With a nil found it seeks no diagonals.
func (p *Packed) fill(source rowSource, s *slicer, found *bands) {
	p.nnz, p.fingerprint, p.bands = 0, 0, nil
	for first := 0; first < p.rows; first += sliceRows {
		rows := s.slice[:s.load(source, first)]
		for r := range rows {
			p.nnz += len(rows[r].col)
			p.fingerprint += hashPlaces(first+r, rows[r].col)
		}
		if found != nil && len(rows) == sliceRows && s.split() {
			found.appendSlice(first, s.offset, s.val)
			p.bands = found
		}
		for r := range rows {
			p.rest.appendRow(first+r, rows[r].col, rows[r].val)
		}
	}
	p.rest.finish()
}
