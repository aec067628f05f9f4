package interior

import "math"

// sample gathers the magnitudes that speak for the size of one side's unknowns, as
// logarithms. Those that the origin violates are sure to matter. The others are
// idle: they may be inactive and huge, and count only for want of any better.
type sample struct {
	violated, idle tally
	// occupied says that the side has an unknown.
	occupied bool
}

type tally struct{ sum, count, least, greatest float64 }

func (t *tally) add(log float64) {
	if t.count == 0 {
		t.least, t.greatest = log, log
	}
	t.sum, t.count, t.least, t.greatest = t.sum+log, t.count+1, min(t.least, log), max(t.greatest, log)
}

// add takes in a magnitude, in the first or the second of two passes. The second
// takes out those that are noise beside the greatest.
func (s *sample) add(size float64, violated, second bool) {
	const noiseBits = 24
	if size == 0 || size == inf {
		return
	}
	switch log, t := roughLog(size), &s.violated; {
	case !second && violated:
		t.add(log)
	case !second:
		s.idle.add(log)
	case violated && log < t.greatest-noiseBits:
		t.sum, t.count = t.sum-log, t.count-1
	}
}

// exponent returns the logarithm of the typical size, if there is any evidence.
func (s *sample) exponent() (value float64, known bool) {
	const mostSpread = 10
	if s.violated.count > 0 {
		return s.violated.sum / s.violated.count, true
	}
	return min(s.idle.sum/s.idle.count, s.idle.least+mostSpread), s.idle.count > 0
}

// survey samples q and the bounds. A row's q is of the size of the unknowns that
// it multiplies, which lie on the other side if there is one.
func (p *problem) survey() {
	p.slot, p.samples = resize(p.slot, p.dim()), p.samples[:0]
	for i, part := range p.part {
		if int(part) == i {
			p.slot[i], p.samples = int32(len(p.samples)), append(p.samples, [2]sample{})
		}
		own, _ := p.samplesOf(i)
		own.occupied = true
	}
	for _, second := range [2]bool{false, true} {
		for i, d := range p.balancer.d {
			lower, upper, q := p.lifting.lower[i], p.lifting.upper[i], p.q[i]
			own, other := p.samplesOf(i)
			own.add(math.Abs(lower)/d, lower > 0, second)
			own.add(math.Abs(upper)/d, upper < 0, second)
			if lower == upper {
				continue
			}
			pulls := q > 0 && lower < 0 || q < 0 && upper > 0
			if other.add(math.Abs(q)*d, pulls, second); pulls && p.diag[i] > 0 {
				// Its diagonal alone would stop it here, as a bound does.
				own.add(math.Abs(q)/(p.diag[i]/p.applied[i]/p.applied[i])/d, false, second)
			}
		}
	}
}

func (p *problem) samplesOf(i int) (own, other *sample) {
	s, k := &p.samples[p.slot[p.part[i]]], sideIndex(p.side[i])
	if !s[1-k].occupied {
		return &s[k], &s[k]
	}
	return &s[k], &s[1-k]
}

// sizes returns the typical sizes on the side of unknown i and on the other, as
// powers of four.
func (p *problem) sizes(i int) (own, other float64) {
	ownSample, otherSample := p.samplesOf(i)
	a, hasOwn := ownSample.exponent()
	b, hasOther := otherSample.exponent()
	switch {
	case !hasOwn && !hasOther:
		return 1, 1
	case !hasOwn:
		a = b
	case !hasOther:
		b = a
	}
	own, other = exp2(a/2), exp2(b/2)
	return own * own, other * other
}
