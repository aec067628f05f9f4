package linear

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// colourings lists how many products each round of probing takes. A round with p
// of them colours unknown j with j mod p and multiplies by one colour at a time
// (Curtis, Powell and Reid, 1974). Neighbours in a grid share a colour only if p
// divides their distance, so the first counts are primes.
var colourings = [...]int{7, 5, 3, 11, 13, 8, 9, 17}

const (
	// A round with fewer colours than this is too noisy to end on.
	reliableColours = 7
	// Up to fewUnknowns, each has a colour of its own, which leaves no noise.
	fewUnknowns = 13
	// The search for the diagonal goes on if it has found a share of someFound,
	// and may end once that is mostFound.
	someFound, mostFound = 0.1, 0.95
	// dominated is how far the rest of a row may outweigh a diagonal that still
	// tells its size.
	dominated = 32
)

// prober finds the stand-in of a matrix-free operator: sizes s such that the rows
// of DMD, D = 1/√s, are all of about length 1. That is the diagonal where it can
// be had and is not dwarfed by a skew part. Otherwise it is the result of Ruiz's
// sweeps on estimates of the rows' lengths.
//
// The zero prober is ready for use, and keeps its vectors for the next.
type prober struct {
	// products counts those that it has taken.
	products int

	a    *MatrixFree
	team *Team

	sizes, lengths []float64
	z, y           []float64
	// estimates holds each round's guess at the diagonal. diagonal holds the entries
	// that two rounds agree on, of which there are found, and NaN elsewhere.
	estimates [len(colourings)][]float64
	diagonal  []float64
	found     int
}

// probe finds the stand-in of a. It takes effect with commit.
func (p *prober) probe(team *Team, a *MatrixFree) error {
	n, given := a.given.N, a.given.Diagonal
	if err := checkDiagonal(given); err != nil {
		return err
	}
	p.a, p.team, p.sizes = a, team, resized(p.sizes, n)
	if err := p.checkZero(); err != nil {
		return err
	}
	if given != nil && (a.given.Symmetric || p.tellsSizes(given)) {
		copy(p.sizes, given)
		return nil
	}
	if err := p.sweep(given == nil); err != nil {
		return err
	}
	for i, v := range given {
		if v < 0 {
			p.sizes[i] = v // shows that M is not monotone
		}
	}
	return nil
}

// checkZero refuses a product that holds a constant term.
func (p *prober) checkZero() error {
	p.z = resized(p.z, len(p.sizes))
	clear(p.z)
	p.multiply()
	if i := slices.IndexFunc(p.y, func(v float64) bool { return v != 0 }); i >= 0 {
		return fmt.Errorf("entry %d of M·0 is %v; the product must be linear, and a constant term belongs in q", i, p.y[i])
	}
	return nil
}

// commit gives the operator what probe has found.
func (p *prober) commit() { p.a.sizes = append(p.a.sizes[:0], p.sizes...) }

func resized[T any](v []T, n int) []T { return slices.Grow(v[:0], n)[:n] }

func (p *prober) sweep(seeksDiagonal bool) error {
	n := len(p.sizes)
	p.lengths, p.diagonal, p.found = resized(p.lengths, n), resized(p.diagonal, n), 0
	for i := range n {
		p.sizes[i], p.diagonal[i] = 1, math.NaN()
	}
	for round, colours := range colourings {
		if n <= fewUnknowns {
			colours = n
		}
		if err := p.measure(round, colours); err != nil {
			return err
		}
		if seeksDiagonal && p.found == n {
			if seeksDiagonal = false; p.takeDiagonal() {
				return nil
			}
		}
		typical, even := typicalLength(p.lengths)
		share := float64(p.found) / float64(n)
		waits := seeksDiagonal && share >= someFound && share < mostFound
		if even && colours >= min(reliableColours, n) && !waits || round == len(colourings)-1 {
			p.endSweeps(typical, round > 0)
			break
		}
		for i, length := range p.lengths {
			if length == 0 {
				length = typical
			}
			p.sizes[i] *= length
		}
	}
	if seeksDiagonal && p.found > n/2 {
		p.takeDiagonal()
	}
	return nil
}

// endSweeps brings the typical length to 1. If the sizes carry the noise of an
// earlier round, it raises those that were too low: one such row would set the
// norm, and so the step of all.
func (p *prober) endSweeps(typical float64, noisy bool) {
	for i, length := range p.lengths {
		switch {
		case length == 0:
			p.sizes[i] = 0
		case noisy:
			p.sizes[i] *= max(length, typical)
		default:
			p.sizes[i] *= typical
		}
	}
}

// takeDiagonal replaces the sizes by the entries of the diagonal that were found,
// if those tell them, and reports whether they do.
func (p *prober) takeDiagonal() bool {
	for i, v := range p.diagonal {
		if math.IsNaN(v) {
			p.diagonal[i] = p.sizes[i]
		}
	}
	tells := p.tellsSizes(p.diagonal)
	if tells {
		copy(p.sizes, p.diagonal)
	}
	return tells
}

// measure takes one round. It estimates the lengths of the rows of DMD, exactly
// where no two entries of a row share a colour, and the diagonal of M, exactly
// where no other entry has its colour.
func (p *prober) measure(round, colours int) error {
	n := len(p.sizes)
	p.estimates[round] = resized(p.estimates[round], n)
	clear(p.lengths)
	for colour := range colours {
		clear(p.z)
		for j := colour; j < n; j += colours {
			p.z[j] = nearUnit(round*n+j) / math.Sqrt(p.sizes[j])
		}
		p.multiply()
		for i, v := range p.y {
			// Neither a row in huge units nor one in tiny ones may be squared.
			if v != 0 {
				p.lengths[i] = math.Hypot(p.lengths[i], v/math.Sqrt(p.sizes[i]))
			}
		}
		for j := colour; j < n; j += colours {
			p.record(round, j, p.y[j]/p.z[j], colours == n)
		}
	}
	if slices.ContainsFunc(p.lengths, func(v float64) bool { return !(v <= largestRowSum/16) }) {
		return errors.New("a product with M is NaN, infinite or too large")
	}
	return nil
}

// record takes a round's estimate of Mⱼⱼ.
func (p *prober) record(round, j int, estimate float64, exact bool) {
	if p.estimates[round][j] = estimate; !math.IsNaN(p.diagonal[j]) {
		return
	}
	for _, earlier := range p.estimates[:round] {
		exact = exact || math.Abs(estimate-earlier[j]) <= 1e-10*math.Abs(estimate)
	}
	if exact {
		p.diagonal[j] = estimate
		p.found++
	}
}

// multiply stores Mz in y.
func (p *prober) multiply() {
	p.products++
	p.y = resized(p.y, len(p.z))
	p.a.Begin(p.team, p.z)
	p.team.mul(p.a, p.y, p.z, nil, nil)
}

// tellsSizes reports whether a diagonal gives the sizes of the rows.
func (p *prober) tellsSizes(diagonal []float64) bool {
	if !(slices.Min(diagonal) > 0) {
		return false
	}
	if p.a.given.Symmetric {
		return true
	}
	for j, v := range diagonal {
		p.z[j] = nearUnit(j) / math.Sqrt(v)
	}
	p.multiply()
	for i, v := range diagonal {
		if !(math.Abs(p.y[i]) <= dominated*math.Sqrt(v)) {
			return false
		}
	}
	return true
}

// typicalLength returns the geometric mean of the lengths that are not zero, and
// whether they differ by no more than the noise of a round could explain.
func typicalLength(lengths []float64) (typical float64, even bool) {
	var count, sum, squares float64
	all := NewRange()
	for _, length := range lengths {
		if length > 0 {
			logarithm := math.Log(length)
			count, sum, squares = count+1, sum+logarithm, squares+logarithm*logarithm
			all.Include(length)
		}
	}
	if count == 0 {
		return 1, true
	}
	mean := sum / count
	typical = math.Exp(mean)
	// An estimate is now and then far too low, but never far too high.
	return typical, squares/count-mean*mean <= 0.1 && all.Greatest <= 3*typical && all.Least >= typical/30
}

// nearUnit returns ±1 at random, changed a little so that no two terms cancel.
func nearUnit(position int) float64 {
	v := Noise(uint64(position))
	return math.Copysign(1, v) + v/16
}

// Noise returns a value in [−1, 1) that looks random but depends only on its position.
func Noise(position uint64) float64 {
	// The finaliser of SplitMix64.
	h := (position + 1) * 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return float64(int64(h^h>>31)) * 0x1p-63
}
