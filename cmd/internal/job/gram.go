package job

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/sparse"
)

const bytesPerGramRow = 32

// gramTerm is the B and the w of --gram.
type gramTerm struct {
	b *sparse.CSR
	w []float64
}

// readWeights reads one weight for each row of B.
func (l *loader) readWeights(rows int) ([]float64, error) {
	w, err := l.values("--gram-weights", l.GramWeights, 1, "B has %d rows", rows)
	if err != nil {
		return nil, err
	}
	for i, v := range w {
		if v < 0 || !linear.IsFinite(v) {
			return nil, fmt.Errorf("--gram-weights %s: weight %d (counting from 1) is %v; it must be finite and not negative", l.GramWeights, i+1, v)
		}
	}
	return repeatTo(w, rows), nil
}

// gram reads B and its weights, and returns the whole operator. m may be nil.
func (l *loader) gram(m mat.Matrix, q []float64) (*kernel.Affine, error) {
	table, err := l.read(l.Gram, l.optionsForRows("B", len(q), bytesPerGramRow))
	if err != nil {
		return nil, err
	}
	w, err := l.readWeights(table.Rows)
	if err != nil {
		return nil, err
	}
	l.display.Stage("preparing the matrix")
	return kernel.NewGram(l.asStored(m), l.asStored(table.Matrix()), w, q)
}

// columnSource is a Gram term whose columns have yet to be dealt out.
type columnSource struct {
	entries *tally
	// take returns a term whose B has at least the columns from lo up to hi.
	take func(lo, hi int) (*gramTerm, error)
}

// gramColumns reads a coordinate file twice, as fileRows does.
func (l *loader) gramColumns(n int) (source columnSource, err error) {
	var rows int
	source.entries = newTally(n)
	opts := l.optionsForRows("B", n, bytesPerGramRow)
	check := opts.CheckSize
	opts.CheckSize = func(height, width int) error { rows = height; return check(height, width) }
	opts.Filter = func(entries *triplet.List) {
		source.entries.add(entries.Col)
		entries.KeepRows(0, 0)
	}
	table, err := l.read(l.Gram, opts)
	if err != nil {
		return source, err
	}
	term := &gramTerm{b: table.CSR()}
	_, col, _ := term.b.Raw()
	source.entries.add(col)
	source.entries.finish()
	source.take = func(lo, hi int) (*gramTerm, error) {
		if table.Rows == rows { // another format, which was read whole
			return term, nil
		}
		opts.Filter, opts.FilteredRows = func(entries *triplet.List) { keepColumns(entries, lo, hi) }, rows
		own, err := l.read(l.Gram, opts)
		if err != nil {
			return nil, err
		}
		return &gramTerm{own.CSR(), term.w}, nil
	}
	term.w, err = l.readWeights(rows)
	return source, err
}

// keepColumns drops the entries outside the columns from lo up to hi, and renumbers none.
func keepColumns(entries *triplet.List, lo, hi int) {
	kept := triplet.List{Row: entries.Row[:0], Col: entries.Col[:0], Val: entries.Val[:0]}
	for k, j := range entries.Col {
		if lo <= int(j) && int(j) < hi {
			kept.Add(int(entries.Row[k]), int(j), entries.Val[k])
		}
	}
	*entries = kept
}
