package bench

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/varineq/varineq/internal/factor"
	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/sparse"
)

func (r *race) factorization() error {
	return cmp.Or(r.factorLaplacian(2, 512), r.factorLaplacian(3, 32))
}

// laplacianTriangle returns the upper triangle of the Laplacian on a grid with
// side points in each dimension.
func laplacianTriangle(dimensions, side int) (*sparse.CSR, error) {
	n := int(math.Pow(float64(side), float64(dimensions)))
	var entries triplet.List
	for i := range n {
		entries.Add(i, i, float64(2*dimensions))
		for step := 1; step < n; step *= side {
			if i/step%side < side-1 {
				entries.Add(i, i+step, -1)
			}
		}
	}
	return sparse.FromTriplets(n, n, entries.Row, entries.Col, entries.Val)
}

// factorLaplacian times the numeric factorization alone. Each side has ordered
// the matrix by its own approximate minimum degree.
func (r *race) factorLaplacian(dimensions, side int) error {
	side = int(float64(side) / math.Pow(float64(r.shrink), 1/float64(dimensions)))
	m, err := laplacianTriangle(dimensions, side)
	if err != nil {
		return err
	}
	start, col, val := m.Raw()
	x := normal(seeded(1), len(start)-1, 1)
	analysis, err := factor.Analyze(start, col, factor.Options{Symmetric: true})
	if err := cmp.Or(err, r.putCSR(m, x)); err != nil {
		return err
	}
	factors := factor.New(analysis, nil)
	factorize := func() { _, err = factors.Factor(val, factor.Pivots{}, nil) }
	if factorize(); err != nil {
		return err
	}
	factors.Solve(x, x)
	name := fmt.Sprintf("%d-d Laplacian of side %d", dimensions, side)
	ours := entry{work: name + ": factorization, one core", target: 1.5}
	if err := r.alternate(cholmodDriver("solve"), 1, x, ours, func() (float64, error) { return timeOf(factorize), nil }); err != nil {
		return err
	}
	return r.compareFill(name+": nonzeros of L", analysis.Nonzeros)
}

func (r *race) compareFill(work string, ours int64) error {
	const target = 1.3
	d := cholmodDriver("fill")
	_, theirs, err := r.run(d, 1)
	if errors.Is(err, errMissing) {
		r.table.add(work, ours, d.name, err)
		return nil
	}
	if err == nil {
		ratio := float64(ours) / theirs[0]
		r.table.add(work, ours, d.name, int64(theirs[0]), fmt.Sprintf("%.3f", ratio), verdict(ratio, target))
	}
	return err
}
