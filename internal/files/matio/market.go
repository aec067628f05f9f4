package matio

import (
	"cmp"
	"errors"
	"io"
	"runtime"
	"slices"

	"github.com/varineq/varineq/internal/host/huge"
	"github.com/varineq/varineq/internal/triplet"
)

// marketReader gathers the entries of a Matrix Market file. It keeps them in
// the pieces in which they arrive, so a false header makes it allocate nothing.
type marketReader struct {
	*Options
	*marketHeader
	lists []triplet.List
	count int
	// The first lines with an entry below and above the diagonal.
	belowAt, aboveAt int
}

func (in *input) readMarket(text *lines) (*Table, error) {
	h, err := readMarketHeader(text)
	if err != nil {
		return nil, err
	}
	switch {
	case in.Triangle && h.mirror < 0:
		return nil, errors.New("the matrix is skew-symmetric, and so no triangle of a symmetric one")
	case in.Triangle && !h.array:
		h.mirror = 1
	}
	bytes := h.bytes()
	if in.Filter != nil && !h.array {
		bytes = 0 // what the filter keeps is its own affair
	}
	if size := in.size(); size >= 0 && int64(h.entries) > size {
		return nil, atLine(h.sizeLine, "the header claims %d entries, but the file has only %d bytes; it may be truncated", h.entries, size)
	}
	if err := in.admit(h.rows, h.cols, bytes); err != nil {
		return nil, &lineError{h.sizeLine, err}
	}
	r := &marketReader{Options: &in.Options, marketHeader: h}
	if err := r.readBody(text); err != nil {
		return nil, err
	}
	if r.count < h.entries {
		return nil, atLine(text.number, "the file is truncated: it ends after %d of %d entries", r.count, h.entries)
	}
	table, err := r.table()
	if err != nil {
		return nil, err
	}
	table.Mirrored = h.mirror > 0
	return table, nil
}

func (r *marketReader) table() (*Table, error) {
	switch {
	case r.array:
		return &Table{Rows: r.rows, Cols: r.cols, dense: r.dense()}, nil
	case r.Filter != nil:
		return r.fromTriplets(r.FilteredRows, r.cols, r.lists...)
	}
	return r.fromTriplets(r.rows, r.cols, r.lists...)
}

// readBody reads blocks of lines while the earlier ones are parsed in parallel,
// and takes their results in order.
func (r *marketReader) readBody(text *lines) (err error) {
	ring := make([]marketBlock, min(runtime.GOMAXPROCS(0), 8)+1)
	var readErr error
	for turn, busy := 0, 0; busy > 0 || readErr == nil && err == nil; turn++ {
		b := &ring[turn%len(ring)]
		if b.done != nil {
			<-b.done
			if b.done, busy = nil, busy-1; err == nil {
				err = r.take(b)
			}
		}
		if err != nil || readErr != nil {
			continue
		}
		b.firstLine = text.number + 1
		if b.text, readErr = text.block(b.text); readErr == nil {
			b.done, busy = make(chan struct{}), busy+1
			go func() {
				defer close(b.done)
				b.parse(r.Options, r.marketHeader, r.entries)
			}()
		}
	}
	if err == nil && !errors.Is(readErr, io.EOF) {
		return readErr
	}
	return err
}

func (r *marketReader) take(b *marketBlock) error {
	if b.count > r.entries-r.count {
		b.parse(r.Options, r.marketHeader, r.entries-r.count) // finds the line
	}
	if b.err != nil {
		return b.err
	}
	r.count += b.count
	r.belowAt, r.aboveAt = cmp.Or(r.belowAt, b.belowAt), cmp.Or(r.aboveAt, b.aboveAt)
	if r.belowAt > 0 && r.aboveAt > 0 {
		remedy := "make its banner say general"
		if r.Triangle {
			remedy = "leave out --symmetric"
		}
		return atLine(max(r.belowAt, r.aboveAt), "a symmetric file lists one triangle, but line %d has an entry in the other; "+
			"if it lists the whole matrix, %s", min(r.belowAt, r.aboveAt), remedy)
	}
	if r.Filter != nil && !r.array {
		r.Filter(&b.list)
	}
	if l := b.list; len(l.Val) > 0 {
		r.lists = append(r.lists, triplet.List{Row: slices.Clone(l.Row), Col: slices.Clone(l.Col), Val: slices.Clone(l.Val)})
	}
	return nil
}

// dense lays out an array, which lists its columns, or their parts from the
// diagonal on, one after another.
func (r *marketReader) dense() []float64 {
	data := huge.Floats(r.rows * r.cols)
	top := func(j int) int {
		switch r.mirror {
		case 1:
			return j
		case -1:
			return j + 1
		}
		return 0
	}
	i, j := top(0), 0
	for _, l := range r.lists {
		for _, v := range l.Val {
			if r.mirror != 0 {
				data[j*r.cols+i] = r.mirror * v
			}
			data[i*r.cols+j] = v
			if i++; i == r.rows {
				i, j = top(j+1), j+1
			}
		}
	}
	return data
}
