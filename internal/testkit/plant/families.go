package plant

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var inf = math.Inf(1)

// onBox returns a problem without a q, and the force at its solution. The first
// free unknowns lie between their bounds, and the others on one.
func onBox(rng *rand.Rand, m *mat.Dense, free int) (p *Problem, force []float64) {
	n, _ := m.Dims()
	p = &Problem{M: m, X: make([]float64, n), Lower: make([]float64, n), Upper: slices.Repeat([]float64{inf}, n)}
	force, isOrthant := make([]float64, n), rng.IntN(2) == 0
	for i := range n {
		if i < free {
			p.X[i] = moderate(rng)
		} else {
			force[i] = moderate(rng)
		}
		switch kind := rng.IntN(4); {
		case isOrthant:
		case kind == 0 && i < free:
			p.Lower[i] = -inf
		case kind == 0:
			p.X[i], p.Upper[i], force[i] = force[i], force[i], -moderate(rng)
		case kind == 1:
			p.Upper[i] = p.X[i] + moderate(rng)
		}
	}
	return p, force
}

func lcp(rng *rand.Rand) *Problem {
	n := 2 + rng.IntN(24)
	p, force := onBox(rng, definite(rng, n, anySkew(rng)), 1+rng.IntN(n))
	p.setForce(force)
	return p
}

// constrain adds constraints of every kind. The first active ones hold with
// equality, and are orthonormal on the first free unknowns.
func (p *Problem) constrain(rng *rand.Rand, active, free int) {
	rows := active + rng.IntN(4)
	p.A, p.Y = gaussian(rng, rows, len(p.X)), make([]float64, rows)
	p.A.Slice(0, active, 0, free).(*mat.Dense).Copy(orthogonal(rng, free, nil))
	for i, v := range times(p.A, p.X) {
		below, above := v-moderate(rng), v+moderate(rng)
		kind := [][3]float64{{v, v, 1}, {v, v, -1}, {-inf, v, 1}, {v, inf, -1}, {below, v, 1}}[rng.IntN(5)]
		if i >= active {
			kind = [][3]float64{{-inf, above}, {below, inf}, {below, above}}[rng.IntN(3)]
		}
		p.RowLower, p.RowUpper, p.Y[i] = append(p.RowLower, kind[0]), append(p.RowUpper, kind[1]), kind[2]*moderate(rng)
	}
}

func lp(rng *rand.Rand) *Problem {
	basic := 1 + rng.IntN(8)
	n := basic + 1 + rng.IntN(8)
	p, force := onBox(rng, mat.NewDense(n, n, nil), basic)
	p.constrain(rng, basic, basic)
	p.setForce(force)
	return p
}

func qp(rng *rand.Rand) *Problem {
	free := 1 + rng.IntN(12)
	p, force := onBox(rng, definite(rng, free+1+rng.IntN(8), 0), free)
	p.constrain(rng, 1+rng.IntN(free), free)
	p.setForce(force)
	return p
}

func mixed(rng *rand.Rand) *Problem { return qp(rng).joined(rng) }

// joined returns the problem in the unknowns and the multipliers together, shuffled.
// A row keeps one of two different bounds.
func (p *Problem) joined(rng *rand.Rand) *Problem {
	n := len(p.X)
	size := n + len(p.Y)
	q, lower, upper := slices.Clone(p.Q), slices.Clone(p.Lower), slices.Clone(p.Upper)
	for i, hi := range p.RowUpper {
		kind := [3]float64{hi, 0, inf}
		if lo := p.RowLower[i]; lo == hi {
			kind = [3]float64{hi, -inf, inf}
		} else if hi == inf {
			kind = [3]float64{lo, -inf, 0}
		}
		q, lower, upper = append(q, kind[0]), append(lower, kind[1]), append(upper, kind[2])
	}
	order := rng.Perm(size)
	shuffled := func(v []float64) []float64 {
		moved := make([]float64, size)
		for i, from := range order {
			moved[i] = v[from]
		}
		return moved
	}
	m := mat.NewDense(size, size, nil)
	m.Apply(func(i, j int, _ float64) float64 {
		switch i, j := order[i], order[j]; {
		case i < n && j < n:
			return p.M.At(i, j)
		case i < n:
			return p.A.At(j-n, i)
		case j < n:
			return -p.A.At(i-n, j)
		}
		return 0
	}, m)
	return &Problem{M: m, Q: shuffled(q), Lower: shuffled(lower), Upper: shuffled(upper), X: shuffled(slices.Concat(p.X, p.Y))}
}

// game returns a zero-sum game of value 0, in which both play their first strategies.
func game(rng *rand.Rand) *Problem {
	played := 2 + rng.IntN(6)
	cols, rows := played+1+rng.IntN(4), played+1+rng.IntN(4)
	n := cols + rows
	p := &Problem{M: mat.NewDense(n, n, nil), Q: make([]float64, n), X: make([]float64, n), Blocks: []Block{{Hi: cols, Radius: 1}, {Lo: cols, Hi: n, Radius: 1}}}
	x, y := p.X[:cols], p.X[cols:]
	for _, strategy := range [][]float64{x, y} {
		for i := range played {
			strategy[i] = moderate(rng)
		}
		floats.Scale(1/floats.Sum(strategy), strategy)
	}
	u, v, payoff := orthogonal(rng, played, y[:played]), orthogonal(rng, played, x[:played]), gaussian(rng, rows, cols)
	payoff.Slice(0, played, 0, played).(*mat.Dense).Mul(u.Slice(0, played, 1, played), v.Slice(0, played, 1, played).T())
	gains, losses := times(payoff, x), times(payoff.T(), y)
	for i := range rows {
		for j := range cols {
			entry := payoff.At(i, j)
			if i >= played {
				entry -= gains[i] + moderate(rng)
			}
			if j >= played {
				entry += moderate(rng) - losses[j]
			}
			p.M.Set(j, cols+i, entry)
			p.M.Set(cols+i, j, -entry)
		}
	}
	return p
}

// cones returns contacts that stick, slide or are open. The first one sticks.
func cones(rng *rand.Rand) *Problem {
	n := 3 * (1 + rng.IntN(8))
	p := &Problem{M: definite(rng, n, anySkew(rng))}
	var force []float64
	for lo := 0; lo < n; lo += 3 {
		mu, normal, speed := between(rng, 0.2, 1), moderate(rng), moderate(rng)
		sin, cos := math.Sincos(between(rng, 0, 2*math.Pi))
		rim := mu * normal
		state := [][6]float64{
			{normal, rim * cos / 2, rim * sin / 2},
			{normal, rim * cos, rim * sin, mu * speed, -speed * cos, -speed * sin},
			{0, 0, 0, 2 * speed, speed * cos, speed * sin},
		}[min(lo, rng.IntN(3))]
		p.Blocks, p.X, force = append(p.Blocks, Block{Lo: lo, Hi: lo + 3, Mu: mu}), append(p.X, state[:3]...), append(force, state[3:]...)
	}
	p.setForce(force)
	return p
}
