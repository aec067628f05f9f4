package solvers_test

import (
	"testing"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
)

// BenchmarkNewValues times what new values of a sparse M cost before a solve.
func BenchmarkNewValues(b *testing.B) {
	p := obstacle(500, 1, 1)
	build := func() *solvers.Solver {
		return plain.Must(solvers.New(plain.Must(kernel.NewAffine(p.m, p.q)), p.set, len(p.q), solvers.Settings{}))
	}
	b.Run("update", func(b *testing.B) {
		s := build()
		defer s.Close()
		for b.Loop() {
			if err := s.Update(solvers.Update{M: p.m}); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("rebuild", func(b *testing.B) {
		for b.Loop() {
			build().Close()
		}
	})
}
