package solvers_test

import (
	"encoding/csv"
	"flag"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/internal/testkit/testfiles"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/problems/mps"
	"github.com/varineq/varineq/solvers"
	"github.com/varineq/varineq/sparse"
)

var allPrograms = flag.Bool("programs", false, "solve the large public programs too")

// readProgram skips the test for a large file, unless all are asked for.
func readProgram(t *testing.T, name string) *mps.Program {
	path, limit := testfiles.Path(t, name), int64(30_000)
	if testing.Short() {
		limit /= 5
	}
	if !*allPrograms && plain.Must(os.Stat(path)).Size() > limit {
		t.Skip("it is large; see -programs")
	}
	return plain.Must(mps.ReadFile(path, mps.Options{}))
}

func solveProgram(t *testing.T, p *mps.Program, tol float64) (solvers.Result, []float64) {
	x := make([]float64, len(p.C))
	settings := solvers.Settings{Constraints: p.Constraints, Tol: tol, MaxIter: 100_000}
	return plain.Must(solvers.Solve(t.Context(), plain.Must(p.Operator()), plain.Must(p.Set()), x, settings)), x
}

// inOtherUnits returns p with its rows and columns shuffled and rescaled. The objective
// keeps its value.
func inOtherUnits(p *mps.Program, seed int) *mps.Program {
	rng := seeded(seed)
	type change struct {
		place []int
		unit  []float64
	}
	draw := func(n int) change {
		c := change{rng.Perm(n), uniform(rng, n, -2, 2)}
		for i, v := range c.unit {
			c.unit[i] = math.Pow(10, v)
		}
		return c
	}
	vector := func(v []float64, c change, power float64) []float64 {
		w := make([]float64, len(v))
		for i, j := range c.place {
			w[j] = v[i] * math.Pow(c.unit[i], power)
		}
		return w
	}
	matrix := func(a *sparse.CSR, rows, cols change) *sparse.CSR {
		var row, col []int32
		var val []float64
		a.DoRows(0, len(rows.place), func(i int, columns []int32, values []float64) {
			for k, j := range columns {
				row, col, val = append(row, int32(rows.place[i])), append(col, int32(cols.place[j])), append(val, values[k]*(rows.unit[i]*cols.unit[j]))
			}
		})
		return plain.Must(sparse.FromTriplets(len(rows.place), len(cols.place), row, col, val))
	}
	cols, rows, c := draw(len(p.C)), draw(len(p.Rows)), p.Constraints
	return &mps.Program{
		Q: matrix(p.Q, cols, cols), C: vector(p.C, cols, 1), Constant: p.Constant, Lower: vector(p.Lower, cols, -1), Upper: vector(p.Upper, cols, -1),
		Constraints: &kernel.Constraints{A: matrix(c.A.(*sparse.CSR), rows, cols), Lower: vector(c.Lower, rows, 1), Upper: vector(c.Upper, rows, 1)},
	}
}

func wantOptimum(t *testing.T, p *mps.Program, want float64) {
	t.Helper()
	for _, p := range []*mps.Program{p, inOtherUnits(p, 1)} {
		result, x := solveProgram(t, p, 0)
		if wantStatus(t, result, solvers.Converged); !(math.Abs(p.Objective(x)-want) <= 1e-5*(1+math.Abs(want))) {
			t.Errorf("the objective is %.9g, want %.9g", p.Objective(x), want)
		}
	}
}

// score returns the largest of the violation, the dual residual and the gap, as they
// are and each over 1 + its largest term.
func score(p *mps.Program, x, y []float64) (absolute, relative float64) {
	c := p.Constraints
	rows := c.A.(*sparse.CSR)
	product := func(a *sparse.CSR, v []float64) []float64 {
		count, _ := a.Dims()
		sums := make([]float64, count)
		a.DoRows(0, count, func(i int, col []int32, val []float64) {
			for k, j := range col {
				sums[i] += val[k] * v[j]
			}
		})
		return sums
	}
	ax, qx, aty := product(rows, x), product(p.Q, x), product(rows.Transpose(), y)
	var violation, dual float64
	support := func(multiplier, lower, upper float64) float64 {
		if multiplier > 0 {
			lower = upper
		}
		if math.IsInf(lower, 0) {
			dual = max(dual, math.Abs(multiplier))
			return 0
		}
		return multiplier * lower
	}
	terms := []float64{floats.Dot(x, qx), floats.Dot(x, p.C), 0, 0}
	for i, v := range ax {
		violation = max(violation, v-c.Upper[i], c.Lower[i]-v)
		terms[2] += support(y[i], c.Lower[i], c.Upper[i])
	}
	for i := range x {
		terms[3] += support(-(qx[i] + p.C[i] + aty[i]), p.Lower[i], p.Upper[i])
	}
	size := func(vectors ...[]float64) float64 { return 1 + floats.Norm(slices.Concat(vectors...), math.Inf(1)) }
	gap := math.Abs(floats.Sum(terms))
	return max(violation, dual, gap), max(violation/size(ax), dual/size(qx, p.C, aty), gap/size(terms))
}

func TestPublicQuadraticPrograms(t *testing.T) {
	file := plain.Must(os.Open(testfiles.Path(t, "qp/optima.csv")))
	defer file.Close()
	var tried int
	var inexact []string
	for _, line := range plain.Must(csv.NewReader(file).ReadAll())[1:] {
		t.Run(line[0], func(t *testing.T) {
			p := readProgram(t, "qp/"+line[0]+".qps.gz")
			wantOptimum(t, p, plain.Must(strconv.ParseFloat(line[1], 64)))
			result, x := solveProgram(t, p, 1e-14)
			absolute, relative := score(p, x, result.Multipliers)
			if tried++; !(absolute < 1e-6) {
				inexact = append(inexact, line[0])
			}
			if !(relative < 1e-6) {
				t.Errorf("the relative score is %g", relative)
			}
		})
	}
	// Where the objective is 1e11, such a gap is below its rounding error.
	if t.Logf("of %d, these miss the absolute score: %v", tried, inexact); len(inexact) > max(tried/10, 2) {
		t.Fail()
	}
}

func TestPublicLinearPrograms(t *testing.T) {
	for name, want := range map[string]float64{
		"25fv47": 5501.845888, "adlittle": 225494.9632, "e226": -11.63892907, "greenbea": -72555248.13,
		"israel": -896644.8219, "shell": 1208825346, "standata": 1257.6995,
	} {
		t.Run(name, func(t *testing.T) { wantOptimum(t, readProgram(t, "lp/"+name+".mps.gz"), want) })
	}
	for want, names := range map[solvers.Cause][]string{
		solvers.NoFeasiblePoint: {"bgetam", "cplex1", "galenet", "klein1", "vol1"}, solvers.Unbounded: {"gas11"},
	} {
		for _, name := range names {
			t.Run(name, func(t *testing.T) {
				p := readProgram(t, "lp/"+name+".mps.gz")
				for _, p := range []*mps.Program{p, inOtherUnits(p, 2)} {
					if result, _ := solveProgram(t, p, 0); result.Status != solvers.Infeasible || result.Cause != want {
						t.Errorf("got %s (%s), want the cause %q", result.Status, result.Cause, want)
					}
				}
			})
		}
	}
}

func TestPublicProblemsReachTenDigits(t *testing.T) {
	settings := solvers.Settings{Tol: 1e-10, MaxIter: 20_000}
	for _, name := range []string{"mmc", "ortiz", "deudeu", "trivial", "CPS_1", "CPS_4", "CPS_4bis", "CPS_5", "exp_murty", "exp_murty2", "inf_sol_perturbed"} {
		t.Run(name, func(t *testing.T) { readLCP(t, "lcp/lcp_"+name).mustSolve(t, settings) })
	}
	for _, name := range []string{"boxes-stack", "capsules", "kaplas-tower", "confeti", "rover", "spheres"} {
		t.Run(name, func(t *testing.T) {
			p, mu := readLCP(t, "contact/"+name), readVector(t, "contact/"+name+"_mu")
			p.set, p.project = plain.Must(kernel.NewCones(mu, 3)), plain.Blocks(3, func(i int) plain.Map { return plain.Cone(mu[i]) })
			p.mustSolve(t, settings)
		})
	}
}
