package bench

import (
	"cmp"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/pde"
	"github.com/varineq/varineq/internal/timing"
	"github.com/varineq/varineq/internal/triplet"
	"github.com/varineq/varineq/internal/workload"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
	"github.com/varineq/varineq/sparse"
)

// realProblem is a large problem of a kind that users bring, with the targets of
// an iteration and of auto's set-up, in products.
type realProblem struct {
	name             string
	method           solvers.Method
	iteration, setUp float64

	m           *sparse.CSR
	q           []float64
	set         kernel.Set
	constraints *kernel.Constraints
}

// iterations sets whole iterations on real matrices against the bare product.
func (r *race) iterations() error {
	n := 1_000_000 / r.shrink
	for _, build := range []func(n int) (realProblem, error){realMesh, realPile, realBeam, realTransport, realMembrane} {
		debug.FreeOSMemory()
		p, err := build(n)
		if err == nil {
			err = r.iterate(p)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func realMesh(n int) (realProblem, error) {
	p := pde.Mesh(n, seeded(1))
	set, err := kernel.NewInterval(p.Lower[0], p.Upper[0])
	return realProblem{name: "mesh", method: solvers.Auto, iteration: 0.5, setUp: 200, m: p.M, q: p.Q, set: set}, err
}

func realPile(n int) (realProblem, error) {
	g := workload.NewGrains(n, seeded(1))
	set, err := kernel.NewCones(slices.Repeat([]float64{g.Mu}, len(g.Q)/3), 3)
	return realProblem{name: "pile", method: solvers.Auto, iteration: 0.65, setUp: 100, m: g.Pile(), q: g.Q, set: set}, err
}

func realBeam(n int) (realProblem, error) {
	p := pde.Beam(n, seeded(1))
	set, err := kernel.NewBox(p.Lower, p.Upper)
	return realProblem{name: "beam", method: solvers.Auto, iteration: 0.5, setUp: 100, m: p.M, q: p.Q, set: set}, err
}

func realTransport(n int) (realProblem, error) {
	p := workload.NewTransport(n, seeded(1))
	zero, err := sparse.FromTriplets(len(p.Cost), len(p.Cost), nil, nil, nil)
	return realProblem{
		name: "transport", method: solvers.PRG, iteration: 0.7, setUp: 100,
		m: zero, q: p.Cost, set: kernel.Orthant(), constraints: &kernel.Constraints{A: p.A, Lower: p.Mass, Upper: p.Mass},
	}, err
}

func realMembrane(n int) (realProblem, error) {
	p := pde.Membrane(n, seeded(1))
	return realProblem{name: "membrane", method: solvers.PRGAdaptive, iteration: 0.5, setUp: 100, m: p.M, q: p.Q, set: kernel.Orthant()}, nil
}

// whole returns the matrix of the problem in x and the multipliers, and its operator
// with some q.
func (p realProblem) whole() (*sparse.CSR, *kernel.Affine, error) {
	if p.constraints == nil {
		f, err := kernel.NewAffine(p.m, p.q)
		return p.m, f, err
	}
	a := p.constraints.A.(*sparse.CSR)
	rows, n := a.Dims()
	var entries triplet.List
	a.DoRows(0, rows, func(i int, col []int32, val []float64) {
		for k, j := range col {
			entries.Add(int(j), n+i, val[k])
			entries.Add(n+i, int(j), -val[k])
		}
	})
	m, err := sparse.FromTriplets(n+rows, n+rows, entries.Row, entries.Col, entries.Val)
	f, saddleErr := kernel.NewSaddle(nil, a, normal(seeded(1), n+rows, 1))
	return m, f, cmp.Or(err, saddleErr)
}

// setUpTime returns the median seconds from the matrix as given to auto's first iteration.
func (p realProblem) setUpTime(settings solvers.Settings) (float64, error) {
	seconds := make([]float64, 3)
	for i := range seconds {
		debug.FreeOSMemory()
		began := time.Now()
		f, err := kernel.NewAffine(p.m, p.q)
		if err != nil {
			return 0, err
		}
		adopted := time.Since(began)
		result, err := solveOnce(f, p.set, settings)
		if err != nil {
			return 0, err
		}
		seconds[i] = (adopted + result.SetupTime).Seconds()
	}
	return timing.Median(seconds), nil
}

// againstProduct records entries beside the bare product with p's whole matrix.
func (r *race) againstProduct(p realProblem, entries ...entry) error {
	m, whole, err := p.whole()
	if err == nil {
		err = r.putCSR(m, whole.Q())
	}
	if err != nil {
		return err
	}
	return r.against(csrDriver, peerWorkers, productOf(whole), 1e-9, entries...)
}

func (r *race) iterate(p realProblem) error {
	f, err := kernel.NewAffine(p.m, p.q)
	if err != nil {
		return err
	}
	settings := solvers.Settings{Workers: peerWorkers, FirstOrder: true, Constraints: p.constraints, Tol: solvers.NoTol, MaxIter: 64}
	setUp := entry{work: p.name + ", 1e6: set-up of auto", target: p.setUp}
	if setUp.seconds, err = p.setUpTime(settings); err != nil {
		return err
	}
	settings.Method = p.method
	iteration := entry{work: fmt.Sprintf("%s, 1e6: %s iteration", p.name, p.method), target: p.iteration}
	if iteration.seconds, err = iterationTime(f, p.set, settings, max(256/r.shrink, 16)); err != nil {
		return err
	}
	return r.againstProduct(p, iteration, setUp)
}

// transport times a whole solve of a large linear program.
func (r *race) transport() error {
	p, err := realTransport(1_000_000 / r.shrink)
	if err != nil {
		return err
	}
	began := time.Now()
	f, err := kernel.NewAffine(p.m, p.q)
	if err != nil {
		return err
	}
	result, err := solveOnce(f, p.set, solvers.Settings{Workers: peerWorkers, Constraints: p.constraints})
	ours := entry{"transport, 1e6: auto solve", time.Since(began).Seconds(), 5000}
	if err != nil || result.Status != solvers.Converged {
		return cmp.Or(err, fmt.Errorf("transport ended as %s", result.Status))
	}
	return r.againstProduct(p, ours)
}

// rounded sets an iteration of auto, which may round M, against our exact product.
func (r *race) rounded(m *mat.Dense, q []float64, exact func() float64) error {
	for i := range q {
		m.Set(i, i, 1.5*math.Sqrt(float64(len(q)))) // which makes it monotone
	}
	f, err := kernel.NewAffine(m, q)
	times := make([][2]float64, (r.turns()+1)/2)
	for i := 0; i < len(times) && err == nil; i++ {
		times[i][0], err = iterationTime(f, kernel.Orthant(), solvers.Settings{Workers: peerWorkers, FirstOrder: true}, 64)
		times[i][1] = exact()
	}
	r.recordMedian(entry{work: "dense, m = 8000: auto iteration", target: 0.6}, "our float64 product", times)
	return err
}

// symmetric makes m so, and sets an iteration against OpenBLAS's product with one triangle.
func (r *race) symmetric(m *mat.Dense, q []float64) error {
	for i := range q {
		for j := range i {
			m.Set(i, j, m.At(j, i))
		}
	}
	f, err := kernel.NewAffine(m, q)
	if err := cmp.Or(err, r.put(map[string]any{"val": m.RawMatrix().Data})); err != nil {
		return err
	}
	return r.alternate(dsymvDriver, peerWorkers, productOf(f), entry{work: "symmetric, m = 8000: prg iteration", target: 1}, func() (float64, error) {
		return iterationTime(f, kernel.Orthant(), solvers.Settings{Method: solvers.PRG, Step: 1e-4, Workers: peerWorkers}, 64)
	})
}
