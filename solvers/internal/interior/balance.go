package interior

import (
	"math"
	"slices"

	"github.com/varineq/varineq/simd"
)

// balancer finds a diagonal D that brings the entries of DMD near 1, and gives the
// same DMD in whatever units M comes.
type balancer struct {
	d []float64 // powers of two, equal within a cone
	// The vectors of the conjugate gradients.
	residual, direction, image, degree []float64
}

// balance sets d. Equilibration alone has many fixed points, and ends at one that
// depends on the units, so it starts from a scaling that does not.
func (b *balancer) balance(m *matrix, cones []span, stop func() bool) {
	const meanPasses, peakPasses = 40, 10
	n := m.dim()
	for _, v := range [...]*[]float64{&b.d, &b.residual, &b.direction, &b.image, &b.degree} {
		*v = resize(*v, n)
	}
	if slices.Min(m.diag) > 0 {
		for i, v := range m.diag {
			b.d[i] = 1 / math.Sqrt(v)
		}
	} else {
		b.fitLogarithms(m, stop)
		for range meanPasses {
			if stop() || !b.evenMeans(m) {
				break
			}
		}
	}
	for _, c := range cones {
		fill(c.of(b.d), slices.Min(c.of(b.d)))
	}
	for range peakPasses {
		if stop() || !b.equilibrate(m, cones) {
			break
		}
	}
	for i, d := range b.d {
		b.d[i] = powerOfTwo(d)
	}
}

// fitLogarithms minimizes the sum of log²|dᵢMᵢⱼdⱼ| over the entries, after Curtis
// and Reid, by conjugate gradients.
func (b *balancer) fitLogarithms(m *matrix, stop func() bool) {
	const steps, tolerance = 200, 1e-3
	logs, r, p, image := b.d, b.residual, b.direction, b.image
	term := func(i, j int, v float64) {
		size := roughLog(v)
		r[i], b.degree[i] = r[i]-size, b.degree[i]+1
		r[j], b.degree[j] = r[j]-size, b.degree[j]+1
	}
	for i, d := range m.diag {
		col, val := m.row(i)
		for k, j := range col {
			term(i, int(j), val[k])
		}
		if d != 0 {
			term(i, i, d)
		}
	}
	before := inf
	for range steps {
		var square, peak float64
		for i, v := range r {
			image[i] = v / max(b.degree[i], 1)
			square, peak = square+v*image[i], max(peak, math.Abs(image[i]))
		}
		if peak <= tolerance || stop() {
			break
		}
		simd.Combine(p, 1, image, square/before, p)
		mulNormal(image, m, p)
		step := square / simd.Dot(p, image)
		simd.Combine(logs, 1, logs, step, p)
		simd.Combine(r, 1, r, -step, image)
		before = square
	}
	for i, v := range logs {
		b.d[i] = math.Exp2(min(max(v, -mostExponent), mostExponent))
	}
}

// mulNormal multiplies by the normal equations' matrix of that fit.
func mulNormal(dst []float64, m *matrix, p []float64) {
	clear(dst)
	for i, own := range p {
		col, _ := m.row(i)
		var sum float64
		for _, j := range col {
			dst[j] += own + p[j]
			sum += own + p[j]
		}
		if m.diag[i] != 0 {
			sum += 4 * own
		}
		dst[i] += sum
	}
}

// evenMeans brings the mean entry of each row and column nearer to 1, and reports
// whether another step would pay. That too is free of the units, and undoes the pull
// that negligible entries have on the logarithms.
func (b *balancer) evenMeans(m *matrix) (again bool) {
	d, sum := b.d, b.image
	for i, own := range d {
		sum[i] = 2 * math.Abs(m.diag[i]) * own * own
	}
	for i, own := range d {
		col, val := m.row(i)
		var inRow float64
		for k, j := range col {
			size := math.Abs(val[k]) * own * d[j]
			inRow += size
			sum[j] += size
		}
		sum[i] += inRow
	}
	for i, s := range sum {
		if mean := s / b.degree[i]; mean > 0 && mean < inf {
			d[i] /= math.Sqrt(mean)
			again = again || mean > 1.25 || mean < 0.8
		}
	}
	return again
}

// equilibrate takes one step of Ruiz's method, and reports whether another would pay.
func (b *balancer) equilibrate(m *matrix, cones []span) (again bool) {
	d, peak := b.d, b.image
	for i, own := range d {
		peak[i] = math.Abs(m.diag[i]) * own * own
	}
	for i, own := range d {
		col, val := m.row(i)
		for k, j := range col {
			size := math.Abs(val[k]) * own * d[j]
			if size > peak[i] {
				peak[i] = size
			}
			if size > peak[j] {
				peak[j] = size
			}
		}
	}
	for _, c := range cones {
		fill(c.of(peak), slices.Max(c.of(peak)))
	}
	for i, p := range peak {
		if p > 0 {
			d[i] /= math.Sqrt(p)
			again = again || p > 2 || p < 0.5
		}
	}
	return again
}

// mostExponent keeps the product of two scales finite.
const mostExponent = 500

// roughLog returns log₂|v| to within 0.01.
func roughLog(v float64) float64 {
	bits := math.Float64bits(math.Abs(v))
	fraction := float64(bits&(1<<52-1)) * 0x1p-52
	return float64(int(bits>>52)-1023) + fraction*(1.3466-0.3466*fraction)
}

// powerOfTwo returns the one that is nearest to v. Scaling by it is exact.
func powerOfTwo(v float64) float64 { return exp2(roughLog(v)) }

// exp2 returns 2 to the power of the nearest integer, within the range of scales.
func exp2(exponent float64) float64 {
	return math.Float64frombits(uint64(min(max(exponent, -mostExponent), mostExponent)+1023.5) << 52)
}

func fill[T any](v []T, value T) {
	for i := range v {
		v[i] = value
	}
}
