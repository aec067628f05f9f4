package convex

import "slices"

// Split describes set, in n dimensions, as pieces that cover it in order. Each
// call returns pieces with a state of their own.
func Split(set Set, n int) ([]Piece, error) {
	if s, ok := set.(spanning); ok {
		return []Piece{{Hi: n, Coupled: s.shape.search(), Spans: true}}, nil
	}
	b := builder{total: n}
	if err := b.add(set, n, 1); err != nil {
		return nil, err
	}
	factors := b.finish()
	if len(factors) == 0 {
		return []Piece{{Local: Interval{}}}, nil // of a process without rows
	}
	pieces := make([]Piece, len(factors))
	for i, f := range factors {
		pieces[i] = Piece{Lo: f.lo, Hi: f.hi, Local: f.local, Opaque: f.opaque}
		if f.shape != nil {
			pieces[i].Coupled = f.shape.search()
		}
	}
	return pieces, nil
}

// builder lays out the factors of a product. It joins like neighbours, so that
// they are projected by one vector loop however they were given.
type builder struct {
	factors    []factor
	end, total int
	// ownsLast marks a last factor that was made here, and may therefore grow.
	ownsLast bool
}

// add appends count copies of set, each in size dimensions.
func (b *builder) add(set Set, size, count int) error {
	if err := CheckSet(set, size); err != nil {
		return err
	}
	switch set := set.(type) {
	case Interval:
		b.addInterval(set, size*count)
	case origin:
		b.push(factor{local: set}, size*count, false)
	case *Box:
		b.addBox(set.repeat(count))
	case *blocks:
		return b.add(set.set, set.size, size/set.size*count)
	case *product:
		for range count {
			for _, f := range set.factors {
				b.push(f, f.hi-f.lo, false)
			}
		}
	case shape:
		if size <= alwaysLocal || size <= min(oftenLocal, b.total/enoughBlocks) {
			b.addShort(set, size, count)
			break
		}
		for range count {
			b.push(factor{shape: set}, size, false)
		}
	case *separable:
		b.addOwn(own{set.Set, size, set.size}, count)
	default:
		b.addOwn(own{set, size, size}, count)
	}
	return nil
}

func (b *builder) push(f factor, size int, owned bool) {
	f.lo, f.hi = b.end, b.end+size
	b.factors, b.end, b.ownsLast = append(b.factors, f), f.hi, owned
}

// last returns the last factor's set if it may grow, and its dimension.
func (b *builder) last() (Local, int) {
	if !b.ownsLast {
		return nil, 0
	}
	f := &b.factors[len(b.factors)-1]
	return f.local, f.hi - f.lo
}

// grow extends the last factor, whose set becomes local.
func (b *builder) grow(local Local, by int) {
	b.end += by
	f := &b.factors[len(b.factors)-1]
	f.local, f.hi = local, b.end
}

func (b *builder) addInterval(bounds Interval, size int) {
	last, lastSize := b.last()
	_, afterInterval := last.(Interval)
	_, afterBox := last.(*Box)
	switch {
	case last == bounds:
		b.grow(last, size)
	case size <= alwaysLocal && (afterBox || afterInterval && lastSize <= alwaysLocal):
		b.addBox(bounds.asBox(size))
	default:
		b.push(factor{local: bounds}, size, true)
	}
}

func (b Interval) asBox(size int) *Box {
	return (&Box{[]float64{b.Lower}, []float64{b.Upper}}).repeat(size)
}

func (b *builder) addBox(box *Box) {
	last, lastSize := b.last()
	if bounds, ok := last.(Interval); ok && lastSize <= alwaysLocal {
		last = bounds.asBox(lastSize)
	}
	grown, afterBox := last.(*Box)
	switch {
	case box.dim() > alwaysLocal:
		b.push(factor{local: box}, box.dim(), false)
	case afterBox:
		grown.lower, grown.upper = append(grown.lower, box.lower...), append(grown.upper, box.upper...)
		b.grow(grown, box.dim())
	default:
		b.push(factor{local: &Box{slices.Clone(box.lower), slices.Clone(box.upper)}}, box.dim(), true)
	}
}

func (b *builder) addShort(s shape, size, count int) {
	last, lastSize := b.last()
	if run, ok := last.(*repeated); ok && run.size == size && run.admit(s, lastSize/size, count) {
		b.grow(run, size*count)
		return
	}
	b.push(factor{local: &repeated{shape: s, size: size}}, size*count, true)
}

// admit reports whether count blocks of shape s can follow the ones that r has,
// and makes room for them.
func (r *repeated) admit(s shape, has, count int) bool {
	if r.mu == nil && r.shape == s {
		return true
	}
	first, hasCones := r.shape.(cone)
	next, isCone := s.(cone)
	if !hasCones || !isCone {
		return false
	}
	for len(r.mu) < has {
		r.mu = append(r.mu, first.mu)
	}
	for range count {
		r.mu = append(r.mu, next.mu)
	}
	return true
}

// finish returns the factors, with each run of short local ones mixed into one.
func (b *builder) finish() []factor {
	var done []factor
	for rest := b.factors; len(rest) > 0; {
		run := slices.IndexFunc(rest, func(f factor) bool { return f.local == nil || !f.isShort() })
		if run < 0 {
			run = len(rest)
		}
		run = max(run, 1)
		done, rest = append(done, mix(rest[:run])), rest[run:]
	}
	return joinOwn(done)
}
