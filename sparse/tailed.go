package sparse

// choosy is a format that is good for only some rows.
type choosy interface {
	storage
	// takes reports whether it wants the next row, which is not empty.
	takes(col []int32, val []float64) bool
}

// tailed keeps the rows that a choosy format refuses in a second one, so that a
// few odd rows leave the others on the fast path.
type tailed struct {
	choosy
	tail *blocks
}

func withTail(main choosy, rows int) *tailed { return &tailed{main, &blocks{rows: rows}} }

func (t *tailed) appendRow(i int, col []int32, val []float64) {
	if len(col) > 0 && !t.takes(col, val) {
		t.tail.appendRow(i, col, val)
		col, val = nil, nil
	}
	t.choosy.appendRow(i, col, val)
}

func (t *tailed) finish() {
	t.choosy.finish()
	t.tail.finish()
}

func (t *tailed) blank() storage { return &tailed{t.choosy.blank().(choosy), t.tail.blank().(*blocks)} }

func (t *tailed) reset() {
	t.choosy.reset()
	t.tail.reset()
}

func (t *tailed) work(row int) int64 { return t.choosy.work(row) + t.tail.work(row) }

func (t *tailed) mulRows(dst, x, add []float64, first int) {
	t.choosy.mulRows(dst, x, add, first)
	t.tail.mulRows(dst, x, dst, first)
}

func (t *tailed) addMulTrans(dst window, x []float64, first int) {
	// Each row is taken in its turn, so that the bits do not depend on the range.
	for k := t.tail.find(first); len(x) > 0; k++ {
		g := &t.tail.groups[k]
		count := min(int(g.row+g.height)-first, len(x))
		t.choosy.addMulTrans(dst, x[:count], first)
		t.tail.addMulTrans(dst, x[:count], first)
		x, first = x[count:], first+count
	}
}

func (t *tailed) seek(r *reader, lo int) {
	t.choosy.seek(r, lo)
	t.tail.seek(r, lo)
}

func (t *tailed) read(r *reader, i int) (col []int32, val []float64) {
	if i >= int(t.tail.groups[r.group].row) {
		return t.tail.read(r, i)
	}
	return t.choosy.read(r, i)
}
