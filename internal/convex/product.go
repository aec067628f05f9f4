package convex

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

// Blocks up to alwaysLocal are projected by one worker each. So are those up
// to oftenLocal, if there are enough of them to share.
const (
	alwaysLocal  = 128
	oftenLocal   = 8192
	enoughBlocks = 16
)

// factor is the part of a set on the coordinates [lo, hi). One of local, shape
// and opaque is set.
type factor struct {
	lo, hi int
	local  Local
	shape  shape // one long block
	opaque Opaque
}

// isShort reports whether f is too short to deserve tiles of its own.
func (f factor) isShort() bool { return f.hi-f.lo <= 1024 }

// product is a list of factors, each starting where the last one ends.
type product struct{ factors []factor }

// NewProduct returns the product of the sets, in the given dimensions.
func NewProduct(sets []Set, sizes []int) (Set, error) {
	if len(sets) != len(sizes) {
		return nil, fmt.Errorf("there are %d sets but %d sizes", len(sets), len(sizes))
	}
	b := builder{}
	for i, size := range sizes {
		if size < 1 || size > math.MaxInt32-b.total {
			return nil, fmt.Errorf("block %d has size %d; sizes must be positive and add up to less than 2^31", i, size)
		}
		b.total += size
	}
	for i, set := range sets {
		if err := b.add(set, sizes[i], 1); err != nil {
			return nil, fmt.Errorf("block %d: %w", i, err)
		}
	}
	return &product{b.finish()}, nil
}

func (p *product) dim() int {
	if len(p.factors) == 0 {
		return 0
	}
	return p.factors[len(p.factors)-1].hi
}

func (p *product) Project(dst, x []float64) {
	checkLengths(dst, x, p.dim())
	for i := range p.factors {
		f := &p.factors[i]
		dst, x := dst[f.lo:f.hi:f.hi], x[f.lo:f.hi:f.hi]
		switch {
		case f.local != nil:
			for lo, hi := 0, 0; lo < len(x); lo = hi {
				hi = f.local.NextBound(min(lo+partLength, len(x)))
				f.local.ProjectPart(dst[lo:hi], x[lo:hi], lo)
			}
		case f.shape != nil:
			f.shape.Project(dst, x)
		default:
			f.opaque.Project(dst, x)
		}
	}
}

// blocks is any number of copies of one set.
type blocks struct {
	set  Set
	size int
	// each projects them without knowing how many there are, if that is faster
	// than one by one.
	each Local
}

// NewBlocks returns the product of as many copies of set, each of one size, as
// the dimension asks for.
func NewBlocks(set Set, size int) (Set, error) {
	if size < 1 {
		return nil, fmt.Errorf("the block size is %d; it must be positive", size)
	}
	if err := CheckSet(set, size); err != nil {
		return nil, err
	}
	b := &blocks{set: set, size: size}
	switch set := set.(type) {
	case Interval:
		b.each = set
	case shape:
		b.each = &repeated{shape: set, size: size}
	}
	return b, nil
}

func (b *blocks) Project(dst, x []float64) {
	checkLengths(dst, x, len(x)/b.size*b.size)
	if b.each != nil {
		(&product{[]factor{{hi: len(x), local: b.each}}}).Project(dst, x)
		return
	}
	own{set: b.set, length: b.size}.Project(dst, x)
}

// CheckSet returns an error unless set exists in n dimensions.
func CheckSet(set Set, n int) error {
	switch set := set.(type) {
	case nil:
		return errors.New("the set is nil")
	case spanning:
		return errors.New("a set that spans the MPI ranks cannot be part of a product")
	case sized:
		if set.dim() != n {
			return fmt.Errorf("the set has %d dimensions but x has %d", set.dim(), n)
		}
	case *blocks:
		return checkBlocks(n, set.size)
	case *separable:
		return cmp.Or(checkBlocks(n, set.size), CheckSet(set.Set, n))
	}
	return nil
}

func checkBlocks(n, size int) error {
	if n%size != 0 {
		return fmt.Errorf("%d unknowns do not split into blocks of %d", n, size)
	}
	return nil
}

// mixed is a run of short local factors, which share tiles.
type mixed []factor

// each calls fn on the factors that meet count coordinates from at, with the
// range that they cover among those and where it starts within the factor.
func (m mixed) each(at, count int, fn func(local Local, lo, hi, at int)) {
	for _, f := range m[m.find(at):] {
		if f.lo >= at+count {
			return
		}
		lo := max(f.lo, at)
		fn(f.local, lo-at, min(f.hi, at+count)-at, lo-f.lo)
	}
}

func (m mixed) find(i int) int { return sort.Search(len(m)-1, func(k int) bool { return m[k].hi > i }) }

func (m mixed) NextBound(i int) int {
	f := &m[m.find(i)]
	return f.lo + f.local.NextBound(i-f.lo)
}

func (m mixed) ProjectPart(dst, x []float64, at int) {
	m.each(at, len(x), func(local Local, lo, hi, at int) { local.ProjectPart(dst[lo:hi], x[lo:hi], at) })
}

func (m mixed) Recede(v []float64, at int) {
	m.each(at, len(v), func(local Local, lo, hi, at int) { local.Recede(v[lo:hi], at) })
}

func (m mixed) Support(w []float64, at int) (sum float64) {
	m.each(at, len(w), func(local Local, lo, hi, at int) { sum += local.Support(w[lo:hi], at) })
	return sum
}

// mix returns one factor for a run of local ones.
func mix(run []factor) factor {
	if len(run) == 1 {
		return run[0]
	}
	return factor{lo: run[0].lo, hi: run[len(run)-1].hi, local: mixed(fromZero(run))}
}

// fromZero returns a copy of a run of factors that starts at coordinate 0.
func fromZero(run []factor) []factor {
	moved := slices.Clone(run)
	for i := range moved {
		moved[i].lo, moved[i].hi = run[i].lo-run[0].lo, run[i].hi-run[0].lo
	}
	return moved
}
