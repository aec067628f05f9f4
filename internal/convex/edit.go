package convex

import (
	"fmt"
	"math"
	"slices"
)

// BoundsEditor changes the bounds of the boxes among some pieces. Coordinates are
// counted from the first of those.
type BoundsEditor struct {
	boxes []placedBox
	dim   int
}

type placedBox struct {
	*Box
	lo int
}

// NewBoundsEditor gives the pieces boxes of their own, so that the set which
// they were split from stays as it is.
func NewBoundsEditor(pieces []Piece) *BoundsEditor {
	base := pieces[0].Lo
	e := &BoundsEditor{dim: pieces[len(pieces)-1].Hi - base}
	for i := range pieces {
		pieces[i].replaceLocals(func(local Local, lo, hi int) Local {
			var box *Box
			switch local := local.(type) {
			case Interval:
				box = local.asBox(hi - lo)
			case *Box:
				box = &Box{slices.Clone(local.lower), slices.Clone(local.upper)}
			default:
				return local
			}
			e.boxes = append(e.boxes, placedBox{box, lo - base})
			return box
		})
	}
	return e
}

// Check returns an error unless Set can take the bounds. A nil slice stands for
// the present ones. Outside the boxes they must be infinite.
func (e *BoundsEditor) Check(lower, upper []float64) error {
	switch {
	case lower != nil && len(lower) != e.dim:
		return fmt.Errorf("there are %d lower bounds for %d unknowns", len(lower), e.dim)
	case upper != nil && len(upper) != e.dim:
		return fmt.Errorf("there are %d upper bounds for %d unknowns", len(upper), e.dim)
	}
	checked := 0
	for _, b := range e.boxes {
		if err := checkUnbounded(lower, upper, checked, b.lo); err != nil {
			return err
		}
		for k := range b.dim() {
			if _, err := b.BoundsAt(k).Replace(lower, upper, b.lo+k); err != nil {
				return fmt.Errorf("entry %d of the box: %w", b.lo+k, err)
			}
		}
		checked = b.lo + b.dim()
	}
	return checkUnbounded(lower, upper, checked, e.dim)
}

func checkUnbounded(lower, upper []float64, lo, hi int) error {
	free := Interval{math.Inf(-1), math.Inf(1)}
	for i := lo; i < hi; i++ {
		if bounds, err := free.Replace(lower, upper, i); err != nil || bounds != free {
			return fmt.Errorf("unknown %d lies in a part of the set that is no box, so its bounds must be infinite", i)
		}
	}
	return nil
}

// Set stores bounds that have passed Check.
func (e *BoundsEditor) Set(lower, upper []float64) {
	for _, b := range e.boxes {
		for k := range b.dim() {
			bounds, _ := b.BoundsAt(k).Replace(lower, upper, b.lo+k)
			b.lower[k], b.upper[k] = bounds.Lower, bounds.Upper
		}
	}
}

// Replace is NewInterval of lower[i] and upper[i]. A nil slice keeps that bound of b.
func (b Interval) Replace(lower, upper []float64, i int) (Interval, error) {
	if lower != nil {
		b.Lower = lower[i]
	}
	if upper != nil {
		b.Upper = upper[i]
	}
	return NewInterval(b.Lower, b.Upper)
}

// ConeEditor changes the μ of the cones among some pieces.
type ConeEditor struct{ mu []*float64 }

// NewConeEditor gives the pieces cones of their own, so that the set which they
// were split from stays as it is.
func NewConeEditor(pieces []Piece) *ConeEditor {
	e := new(ConeEditor)
	for i := range pieces {
		if long, ok := pieces[i].Coupled.(*coneSearch); ok {
			e.mu = append(e.mu, &long.mu)
		}
		pieces[i].replaceLocals(e.adopt)
	}
	return e
}

// adopt returns a copy of local if that is a run of cones, and else local itself.
func (e *ConeEditor) adopt(local Local, lo, hi int) Local {
	run, ok := local.(*repeated)
	if !ok {
		return local
	}
	common, ok := run.shape.(cone)
	if !ok {
		return local
	}
	mu := slices.Repeat([]float64{common.mu}, (hi-lo)/run.size)
	copy(mu, run.mu)
	for k := range mu {
		e.mu = append(e.mu, &mu[k])
	}
	return &repeated{shape: cone{}, size: run.size, mu: mu}
}

// Check returns an error unless mu holds a coefficient for each cone.
func (e *ConeEditor) Check(mu []float64) error {
	if len(mu) != len(e.mu) {
		return fmt.Errorf("there are %d values of mu but the set has %d cones", len(mu), len(e.mu))
	}
	return checkEachMu(mu)
}

// Set stores coefficients that have passed Check.
func (e *ConeEditor) Set(mu []float64) {
	for k, place := range e.mu {
		*place = mu[k]
	}
}

// replacer returns what is to stand for the set of the coordinates [lo, hi).
type replacer func(local Local, lo, hi int) Local

// replaceLocals passes each local set in p through replace, in order. It writes
// to nothing that p shares with others.
func (p *Piece) replaceLocals(replace replacer) {
	f := factor{lo: p.Lo, hi: p.Hi, local: p.Local, opaque: p.Opaque}.replaceLocals(0, replace)
	p.Local, p.Opaque = f.local, f.opaque
}

func (f factor) replaceLocals(base int, replace replacer) factor {
	parts := slices.Clone(f.parts())
	for k, part := range parts {
		parts[k] = part.replaceLocals(base+f.lo, replace)
	}
	switch {
	case parts != nil && f.local != nil:
		f.local = mixed(parts)
	case parts != nil:
		f.opaque = &product{parts}
	case f.local != nil:
		f.local = replace(f.local, base+f.lo, base+f.hi)
	}
	return f
}
