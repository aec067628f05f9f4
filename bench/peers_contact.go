package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/varineq/varineq/internal/linear"
	"github.com/varineq/varineq/internal/workload"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/problems/matfile"
	"github.com/varineq/varineq/solvers"
	"github.com/varineq/varineq/sparse"
)

const (
	contactTolerance = 1e-6
	mostSweeps       = 20_000
)

// contactProblem is Mx + q over cones of three unknowns.
type contactProblem struct {
	name  string
	m     *sparse.CSR
	q, mu []float64
}

// contact races Siconos on the public contact problems, or without those on a pile.
func (r *race) contact() error {
	all, err := readContactProblems(os.Getenv("VARINEQ_TESTDATA"))
	if err != nil {
		return err
	}
	if len(all) == 0 || r.shrink > 1 {
		g := workload.NewGrains(400/r.shrink, seeded(1))
		all = []contactProblem{{"pile", g.Pile(), g.Q, slices.Repeat([]float64{g.Mu}, len(g.Q)/3)}}
	}
	return cmp.Or(r.contactUnder("coulomb", all), r.contactUnder("relaxation", all))
}

func readContactProblems(data string) (all []contactProblem, err error) {
	if data == "" {
		return nil, nil
	}
	paths, err := filepath.Glob(filepath.Join(data, "contact", "*_M.mtx"))
	for _, path := range paths {
		stem := strings.TrimSuffix(path, "_M.mtx")
		m, errM := matfile.ReadMatrix(path, matfile.Options{})
		q, errQ := matfile.ReadVector(stem+"_q.mtx", matfile.Options{})
		mu, errMu := matfile.ReadVector(stem+"_mu.mtx", matfile.Options{})
		if err := cmp.Or(errM, errQ, errMu); err != nil {
			return nil, err
		}
		rows, err := linear.Adopt(m)
		if err != nil {
			return nil, err
		}
		csr, err := linear.CopyRows(rows, 0, len(q))
		if err != nil {
			return nil, err
		}
		all = append(all, contactProblem{filepath.Base(stem), csr, q, mu})
	}
	return all, err
}

// contactUnder adds a row for each problem, and one for their geometric means.
func (r *race) contactUnder(law string, all []contactProblem) error {
	d := driver{
		name: "Siconos", source: "siconos.c", packages: "gcc libsiconos-numerics-dev",
		header: "siconos/numerics/Friction_cst.h", link: "-I/usr/include/siconos -I/usr/include/suitesparse -lsiconos_numerics -lm",
		args: []string{law, fmt.Sprint(contactTolerance), fmt.Sprint(mostSweeps)},
	}
	var ourTimes, theirTimes []float64
	for _, p := range all {
		ours := entry{work: fmt.Sprintf("%s, %s: whole solve, one core", p.name, law)}
		err := p.solve(law)
		if err := cmp.Or(err, r.putCSR(p.m, p.q), r.put(map[string]any{"mu": p.mu})); err != nil {
			return err
		}
		ours.seconds = timeOf(func() { err = p.solve(law) })
		seconds, outcome, peerErr := r.run(d, 1)
		if errors.Is(peerErr, errMissing) {
			r.recordMissing(ours, d.name, peerErr)
			return nil
		}
		if err := cmp.Or(err, peerErr); err != nil {
			return err
		}
		peer := fmt.Sprintf("Siconos, %.0f sweeps", outcome[0])
		if !(outcome[1] <= contactTolerance) {
			peer += fmt.Sprintf(", ending at %.0e", outcome[1])
		}
		r.record(ours, peer, seconds)
		ourTimes, theirTimes = append(ourTimes, ours.seconds), append(theirTimes, seconds)
	}
	r.record(entry{law + ": geometric mean", stat.GeometricMean(ourTimes, nil), 1.0 / 3}, d.name, stat.GeometricMean(theirTimes, nil))
	return nil
}

// solve does all that a caller must, from the arrays on.
func (p contactProblem) solve(law string) error {
	f, errF := kernel.NewAffine(p.m, p.q)
	cones, errSet := kernel.NewCones(p.mu, 3)
	if err := cmp.Or(errF, errSet); err != nil {
		return err
	}
	settings := solvers.Settings{Tol: contactTolerance, Coulomb: law == "coulomb", Workers: 1}
	result, err := solvers.Solve(context.Background(), f, cones, make([]float64, len(p.q)), settings)
	if err == nil && result.Status != solvers.Converged {
		return fmt.Errorf("%s ended as %s", p.name, result.Status)
	}
	return err
}

// grains solves the relaxation from its factors, beside a product with the matrix
// that they stand for.
func (r *race) grains() error {
	g := workload.NewGrains(1e5/r.shrink, seeded(1))
	began := time.Now()
	f, errF := kernel.NewGram(nil, g.B, g.Weights, g.Q)
	cones, errSet := kernel.NewCones(slices.Repeat([]float64{g.Mu}, len(g.Q)/3), 3)
	if err := cmp.Or(errF, errSet); err != nil {
		return err
	}
	result, err := solvers.Solve(context.Background(), f, cones, make([]float64, len(g.Q)), solvers.Settings{Workers: peerWorkers})
	ours := entry{"grains, 1e5: auto solve", time.Since(began).Seconds(), 40_000}
	if err := cmp.Or(err, r.putCSR(g.Pile(), g.Q)); err != nil {
		return err
	}
	if result.Status != solvers.Converged {
		return fmt.Errorf("grains ended as %s", result.Status)
	}
	return r.against(csrDriver, peerWorkers, productOf(f), 1e-9, ours)
}
