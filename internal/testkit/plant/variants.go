package plant

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func powerOfTen(rng *rand.Rand, lo, hi float64) float64 { return math.Pow(10, between(rng, lo, hi)) }

// Rescale changes the units by factors from 1e-8 to 1e8: those of F, of x, of each
// unknown or block, and of each constraint. Each of the four is left out at times.
func (p *Problem) Rescale(rng *rand.Rand) {
	units := func() func() float64 {
		span := 8 * float64(min(rng.IntN(4), 1))
		return func() float64 { return powerOfTen(rng, -span, span) }
	}
	ofF, ofX, ofUnknown, ofRow := units()(), units()(), units(), units()
	d := make([]float64, len(p.X))
	for i := range d {
		d[i] = ofX * ofUnknown()
	}
	for k, b := range p.Blocks {
		copy(d[b.Lo:b.Hi], slices.Repeat(d[b.Lo:b.Lo+1], b.Hi-b.Lo))
		p.Blocks[k].Radius /= d[b.Lo]
	}
	// F keeps the units of a gradient, or it would not stay monotone.
	ofF /= ofX
	p.M.Apply(func(i, j int, v float64) float64 { return ofF * (d[i] * d[j]) * v }, p.M)
	floats.Mul(p.Q, d)
	floats.Scale(ofF, p.Q)
	floats.Div(p.X, d)
	if floats.Mul(p.Unit, d); len(p.Blocks) == 0 {
		floats.Div(p.Lower, d)
		floats.Div(p.Upper, d)
	}
	for i := range p.Y {
		row := ofRow()
		floats.Mul(p.A.RawRowView(i), d)
		floats.Scale(row, p.A.RawRowView(i))
		p.RowLower[i], p.RowUpper[i], p.Y[i] = row*p.RowLower[i], row*p.RowUpper[i], p.Y[i]*ofF/row
	}
}

// AddHugeBounds makes some infinite bounds finite but huge, and presses some
// unknowns that lie on a bound against it with a huge q.
func (p *Problem) AddHugeBounds(rng *rand.Rand) {
	for _, bounds := range [][]float64{p.Lower, p.Upper, p.RowLower, p.RowUpper} {
		for i, bound := range bounds {
			if math.IsInf(bound, 0) && rng.IntN(3) == 0 {
				bounds[i] = math.Copysign(powerOfTen(rng, 3, 30), bound)
			}
		}
	}
	for i, force := range p.Force() {
		if len(p.Blocks) == 0 && p.X[i] == 0 && math.Abs(force) > 0.1 && rng.IntN(4) == 0 {
			p.Q[i] += math.Copysign(powerOfTen(rng, 3, 15), force)
		}
	}
}

// AddPenalties holds some unknowns in place by a huge diagonal entry. Beside
// constraints those are new ones, since a constraint on unknowns that are held
// already has an ill-conditioned multiplier. In a game it adds a constant to the
// payoffs, or makes a strategy that is not played very costly.
func (p *Problem) AddPenalties(rng *rand.Rand) {
	penalty := powerOfTen(rng, 3, 12)
	hold := func(i int) {
		p.M.Set(i, i, p.M.At(i, i)+penalty)
		p.Q[i] -= penalty * p.X[i]
	}
	switch p.Family {
	case Game:
		p.shiftPayoffs(rng, penalty)
	case Cones:
		b := p.Blocks[rng.IntN(len(p.Blocks))]
		for i := b.Lo; i < b.Hi; i++ {
			hold(i)
		}
	case LCP:
		for range 1 + len(p.X)/5 {
			hold(rng.IntN(len(p.X)))
		}
	default:
		for range 1 + rng.IntN(2) {
			p.addUnknown(rng)
			hold(len(p.X) - 1)
		}
	}
}

// addUnknown adds one that is positive at the solution, with no diagonal entry.
// It has a share in the constraints, or else in a row of M.
func (p *Problem) addUnknown(rng *rand.Rand) {
	n, force, value := len(p.X), append(p.Force(), 0), moderate(rng)
	p.M = p.M.Grow(1, 1).(*mat.Dense)
	p.X, p.Unit, p.Lower, p.Upper = append(p.X, value), append(p.Unit, 1), append(p.Lower, 0), append(p.Upper, inf)
	if p.A != nil {
		p.A = p.A.Grow(0, 1).(*mat.Dense)
	}
	for i := range p.Y {
		p.A.Set(i, n, rng.NormFloat64())
		p.RowLower[i] += p.A.At(i, n) * value
		p.RowUpper[i] += p.A.At(i, n) * value
	}
	if i, entry := rng.IntN(n), rng.NormFloat64(); p.M.At(i, i) != 0 {
		p.M.Set(i, n, entry)
		p.M.Set(n, i, entry)
	} else if p.A == nil {
		p.M.Set(i, n, -entry)
		p.M.Set(n, i, entry)
	}
	p.setForce(force)
}

func (p *Problem) shiftPayoffs(rng *rand.Rand, amount float64) {
	cols, first := p.Blocks[0].Hi, p.Blocks[0].Hi-1
	if rng.IntN(2) == 0 {
		// The payoffs must keep enough digits to tell the solution.
		first, amount = 0, math.Pow(amount, 0.6)
	}
	for j := first; j < cols; j++ {
		for i := cols; i < len(p.X); i++ {
			p.M.Set(j, i, p.M.At(j, i)+amount)
			p.M.Set(i, j, -p.M.At(j, i))
		}
	}
}

// Degenerate takes the force off some unknowns that lie on a bound, and the
// multipliers off some constraints of a QP. It cuts one unknown that is zero off
// from all others, so that every term of its row vanishes.
func (p *Problem) Degenerate(rng *rand.Rand) {
	if p.Family == LP || p.Family == Game {
		return // their solutions would not stay unique
	}
	force := p.Force()
	for i := range p.Y {
		p.Y[i] *= float64(rng.IntN(2))
	}
	for _, b := range p.Blocks {
		floats.Scale(float64(rng.IntN(2)), force[b.Lo:b.Hi])
	}
	lone := -1
	for i := range p.Lower {
		if p.M.At(i, i) == 0 {
			continue
		}
		if force[i] *= float64(rng.IntN(2)); p.X[i] == 0 && p.Family != Mixed {
			lone = i
		}
	}
	for j := range p.X {
		if lone >= 0 && j != lone {
			p.M.Set(lone, j, 0)
			p.M.Set(j, lone, 0)
			force[lone] = 0
		}
	}
	p.setForce(force)
}

// FarStart returns a point that is from 1e3 to 1e15 away, in the original units.
func (p *Problem) FarStart(rng *rand.Rand) []float64 {
	x, distance := make([]float64, len(p.X)), powerOfTen(rng, 3, 15)
	for i := range x {
		x[i] = distance * rng.NormFloat64() / p.Unit[i]
	}
	return x
}

// MakeInfeasible adds a constraint that contradicts the sum of the active ones,
// of an LP or a QP.
func (p *Problem) MakeInfeasible(rng *rand.Rand) {
	sum := times(p.A.T(), p.Y)
	var a mat.Dense
	a.Stack(p.A, mat.NewDense(1, len(sum), sum))
	p.A, p.Y = &a, append(p.Y, 0)
	p.RowLower, p.RowUpper = append(p.RowLower, floats.Dot(sum, p.X)+moderate(rng)), append(p.RowUpper, inf)
}

// MakeUnbounded adds two unknowns to a problem over a box. They act through their
// difference as the first unknown does, and their sum lowers the objective.
func (p *Problem) MakeUnbounded(rng *rand.Rand) {
	n := len(p.X)
	spread := mat.NewDense(n, n+2, nil)
	for i := range n {
		spread.Set(i, i, 1)
	}
	spread.Set(0, n, 1)
	spread.Set(0, n+1, -1)
	var m, a mat.Dense
	m.Product(spread.T(), p.M, spread)
	if p.M = &m; p.A != nil {
		a.Mul(p.A, spread)
		p.A = &a
	}
	p.Q, p.X, p.Unit = append(p.Q, p.Q[0]-moderate(rng), -p.Q[0]), append(p.X, 0, 0), append(p.Unit, 1, 1)
	p.Lower, p.Upper = append(p.Lower, 0, 0), append(p.Upper, inf, inf)
}
