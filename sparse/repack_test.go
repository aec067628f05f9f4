package sparse

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/varineq/varineq/internal/testkit/looptest"
)

// withValues returns a matrix with the pattern of a.
func withValues(a *CSR, val []float64) *CSR { return &CSR{a.shape, a.start, a.col, val} }

func TestRepackerRefreshesEveryFormatInPlace(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	stray := func(i int, put func(int, float64)) { put(i*7919%1200, 0.5) }
	for _, a := range []*CSR{grid(60, 20, one, nil), grid(60, 20, one, stray), elements(rng, 300, 9), random(rng, 500, 4), lattice(12), margins(30, 40)} {
		varying, constant := withValues(a, looptest.Normal(rng, a.NNZ())), withValues(a, slices.Repeat([]float64{3}, a.NNZ()))
		for _, p := range everyFormat(a) {
			r := NewRepacker(p)
			for _, next := range []*CSR{varying, constant, a, varying} {
				checkAgainst(t, rng, r.Pack(next), next, 0, a.rows)
			}
			if allocs := testing.AllocsPerRun(1, func() { r.Pack(constant); r.Pack(varying) }); allocs != 0 {
				t.Errorf("%s: repacking allocates %v times", p.Format(), allocs)
			}
			if got := r.Pack(a); got.Format() != p.Format() || got.Work(a.rows) != p.Work(a.rows) {
				t.Errorf("%s has become %s", p.Format(), got.Format())
			}
			checkAgainst(t, rng, p, a, 0, a.rows)
		}
	}
}

func TestFingerprintTellsPatternsApart(t *testing.T) {
	a := grid(20, 20, one, nil)
	for _, p := range everyFormat(withValues(a, make([]float64, a.NNZ()))) {
		if p.Format() == "scattered" {
			p = NewRepacker(p).Pack(a) // everyFormat builds it by hand
		}
		if p.patternHash() != a.patternHash() {
			t.Errorf("%s: the fingerprint depends on the values or the format", p.Format())
		}
	}
	seen := map[uint64]bool{}
	for place := range 16 * 16 {
		for other := range place {
			two, _ := FromTriplets(16, 16, []int32{int32(place / 16), int32(other / 16)}, []int32{int32(place % 16), int32(other % 16)}, []float64{1, 1})
			if seen[two.patternHash()] {
				t.Fatalf("the entries at %d and %d have the fingerprint of two others", place, other)
			}
			seen[two.patternHash()] = true
		}
	}
}
