package solvers_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
)

var mainMethods = []solvers.Method{solvers.Auto, solvers.PRG, solvers.PRGAdaptive}

func TestPublicMonotoneLCPs(t *testing.T) {
	definite := []string{"mmc", "ortiz", "deudeu", "trivial"}
	for _, name := range append(definite, "CPS_1", "CPS_4", "CPS_4bis", "CPS_5", "exp_murty", "exp_murty2", "inf_sol_perturbed") {
		for _, method := range mainMethods {
			t.Run(name+"/"+string(method), func(t *testing.T) {
				p := readLCP(t, "lcp/lcp_"+name)
				if p.mustSolve(t, solvers.Settings{Method: method}); !slices.Contains(definite, name) {
					return
				}
				_, x := p.mustSolve(t, solvers.Settings{Method: method, Tol: 1e-11})
				if z := readVector(t, "lcp/lcp_"+name+"_z"); floats.Distance(x, z, 2) > 1e-7*floats.Norm(z, 2) {
					t.Errorf("got %v, want %v", x, z)
				}
			})
		}
	}
}

func TestPublicNonMonotoneLCPsGetNoFalseVerdict(t *testing.T) {
	for _, name := range []string{"CPS_2", "CPS_3", "Pang_isolated_sol", "Pang_isolated_sol_perturbed", "enum_fails", "tobenna"} {
		t.Run(name, func(t *testing.T) {
			p := readLCP(t, "lcp/lcp_"+name)
			for _, method := range solvers.Methods() {
				if result, _ := p.solve(t, solvers.Settings{Method: method, MaxIter: 5000}); result.Status == solvers.Infeasible {
					checkLCPCertificate(t, p, result.Certificate)
				}
			}
		})
	}
}

func TestPublicContactProblems(t *testing.T) {
	for name, budget := range map[string]int{"boxes-stack": 6087, "capsules": 858, "kaplas-tower": 606, "confeti": 600, "rover": 600, "spheres": 600} {
		t.Run(name, func(t *testing.T) {
			p, mu := readLCP(t, "contact/"+name), readVector(t, "contact/"+name+"_mu")
			p.set, p.project = plain.Must(kernel.NewCones(mu, 3)), plain.Blocks(3, func(i int) plain.Map { return plain.Cone(mu[i]) })
			if result, _ := p.mustSolve(t, solvers.Settings{}); result.NF > budget {
				t.Errorf("%d values of F, want at most %d", result.NF, budget)
			}
		})
	}
}

func TestPublicMatricesWithPlantedSolutions(t *testing.T) {
	for _, name := range []string{"494_bus", "LFAT5", "cage5"} {
		t.Run(name, func(t *testing.T) {
			p, _ := planted(seeded(1), readMatrix(t, "suitesparse/"+name))
			p.mustSolve(t, solvers.Settings{MaxIter: 2000})
		})
	}
	for _, name := range []string{"west0479", "olm500"} {
		t.Run(name, func(t *testing.T) {
			p, _ := planted(seeded(1), readMatrix(t, "suitesparse/"+name))
			if result, _ := p.solve(t, solvers.Settings{MaxIter: 3000}); result.Status == solvers.Infeasible || name == "olm500" && len(result.Warnings) == 0 {
				t.Errorf("ended as %s with the warnings %q", result.Status, result.Warnings)
			}
		})
	}
}
