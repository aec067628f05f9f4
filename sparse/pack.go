package sparse

import (
	"fmt"

	"github.com/varineq/varineq/internal/host/huge"
)

// Pack returns a in the formats that multiply it fastest, judged from its
// entries alone. If that is CSR, the result shares the storage of a. Otherwise
// it keeps nothing of a.
func Pack(a *CSR) *Packed {
	if a.rows < 2*sliceRows && a.NNZ() < leastEntries {
		return AsIs(a) // the census would take longer than a solve
	}
	c := takeCensus(a.shape, a.row)
	if c.wantsCSR() {
		return AsIs(a)
	}
	return c.pack(a.row)
}

// consume is Pack for a matrix that nobody will read again, nor the slices that it
// was made from. It returns their memory to the system as it goes, where that is
// possible, so that the two forms are never both held whole.
func consume(a *CSR) *Packed {
	const stride = 1 << 20 // entries
	c := takeCensus(a.shape, a.row)
	if c.wantsCSR() {
		return AsIs(a)
	}
	var released int64
	return c.pack(func(i int) (col []int32, val []float64) {
		if done := a.start[i]; done >= released+stride {
			huge.Release(a.col[released:done])
			huge.Release(a.val[released:done])
			released = done
		}
		return a.row(i)
	})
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

// newRest returns the format for the entries that are not in bands.
func (c *census) newRest() storage {
	switch {
	case c.inRuns:
		return withTail(new(runs), c.rows)
	case c.wantsSquares():
		return c.newSquares()
	case c.wantsSliced() && !c.wantsScattered() && !c.wantsBlocks():
		return c.newSliced()
	}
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
	case c.wantsBands() || c.isHollow():
		return &blocks{rows: c.rows, col: huge.Make[int32](0, size), val: val}
	}
	return &CSR{shape: c.shape, start: huge.Make[int64](1, c.rows+1), col: huge.Make[int32](0, size), val: val}
}

func (c *census) newSquares() storage {
	s := c.squares
	if s.repeats() {
		return newSquares(c.rows, s.size, s.fresh, false)
	}
	// Room that is never written to takes no memory.
	room := int(1.2 * float64(s.blocks) * float64(c.rows) / float64(s.rows))
	return newSquares(c.rows, s.size, room, c.expect(c.entries) > cachedEntries)
}

func (c *census) newSliced() storage {
	longest, room := 4*c.entries/c.sampled+16, c.expect(c.padded)
	if 16*c.wide > c.padded {
		return withTail(newSliced[int32](c.rows, longest, room), c.rows)
	}
	return withTail(newSliced[uint16](c.rows, longest, room), c.rows)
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
	for i := 0; i < p.rows && found == nil; i++ {
		col, val := source(i)
		p.count(i, col)
		p.rest.appendRow(i, col, val)
	}
	for first := 0; first < p.rows && found != nil; first += sliceRows {
		rows := s.slice[:s.load(source, first)]
		for r := range rows {
			p.count(first+r, rows[r].col)
		}
		if len(rows) == sliceRows && s.split() {
			found.appendSlice(first, s.offset, s.val)
			p.bands = found
		}
		for r := range rows {
			p.rest.appendRow(first+r, rows[r].col, rows[r].val)
		}
	}
	p.rest.finish()
}

func (p *Packed) count(i int, col []int32) {
	p.nnz += len(col)
	p.fingerprint += hashPlaces(i, col)
}
