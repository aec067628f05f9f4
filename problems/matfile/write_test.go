package matfile_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/problems/matfile"
	"github.com/varineq/varineq/sparse"
)

func TestVectorsReadBackToTheSameBits(t *testing.T) {
	awkward := []float64{0, math.Copysign(0, -1), 1, 2, 0.1, 1e21, math.MaxFloat64, -math.SmallestNonzeroFloat64, math.Inf(1)}
	for _, want := range [][]float64{{3}, {0, 1}, append(awkward, looptest.Normal(rand.New(rand.NewPCG(1, 2)), 20_000)...)} {
		for _, name := range []string{"v.mtx", "v.npy", "v.csv", "v.TXT", "v.npy.gz"} {
			path := filepath.Join(t.TempDir(), name)
			if err := matfile.WriteVector(path, want); err != nil {
				t.Fatal(err)
			}
			got, err := matfile.ReadVector(path, matfile.Options{AllowInf: true})
			if err != nil || !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
				t.Errorf("%s of %d entries does not read back: %v", name, len(want), err)
			}
		}
	}
}

func TestMatricesReadBack(t *testing.T) {
	counting := mat.NewDense(3, 3, []float64{0, 1, 2, 1, 0.5, 3, 2, 7, 0.25})
	for _, want := range []mat.Matrix{sample, sample.T(), counting} {
		for _, name := range []string{"m.mtx", "m.npy", "m.npz", "m.csv", "m.txt.gz"} {
			path := filepath.Join(t.TempDir(), name)
			if err := matfile.WriteMatrix(path, want); err != nil {
				t.Fatal(err)
			}
			got, err := matfile.ReadMatrix(path, matfile.Options{})
			if _, isDense := got.(*mat.Dense); err != nil || !mat.Equal(got, want) || isDense != (want == mat.Matrix(counting)) {
				t.Errorf("%s: got %T %v, %v", name, got, got, err)
			}
		}
	}
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "m.csv")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	err := matfile.WriteMatrix(path, plain.Must(sparse.FromTriplets(1<<20, 1<<20, nil, nil, nil)))
	if err == nil || !strings.Contains(err.Error(), "use .mtx or .npz") || string(plain.Must(os.ReadFile(path))) != "old" || len(plain.Must(os.ReadDir(dir))) != 1 {
		t.Errorf("got %v, and the folder holds %v", err, plain.Must(os.ReadDir(dir)))
	}
	link := filepath.Join(dir, "link.csv")
	if os.Symlink(path, link) != nil {
		t.Skip("there are no symbolic links here")
	}
	if err := matfile.WriteVector(link, []float64{1}); err != nil || string(plain.Must(os.ReadFile(path))) != "1.0\n" || plain.Must(os.Stat(path)).Mode().Perm() != 0o600 {
		t.Errorf("writing through a link gave %v, or lost the link or the mode", err)
	}
}

// BenchmarkReadMarket reads a coordinate file with short values, and one with
// full precision and scattered columns.
func BenchmarkReadMarket(b *testing.B) {
	const n, perRow = 1_000_000, 5
	rng := rand.New(rand.NewPCG(1, 2))
	for name, entry := range map[string]func(i, k int) (int, float64){
		"short": func(i, k int) (int, float64) { return (i + 100*k) % n, -1.25 },
		"long":  func(int, int) (int, float64) { return rng.IntN(n), rng.NormFloat64() },
	} {
		b.Run(name, func(b *testing.B) {
			row, col, val := make([]int32, n*perRow), make([]int32, n*perRow), make([]float64, n*perRow)
			for k := range val {
				j, v := entry(k/perRow, k%perRow)
				row[k], col[k], val[k] = int32(k/perRow), int32(j), v
			}
			path := filepath.Join(b.TempDir(), "m.mtx")
			if err := matfile.WriteMatrix(path, plain.Must(sparse.FromTriplets(n, n, row, col, val))); err != nil {
				b.Fatal(err)
			}
			b.SetBytes(plain.Must(os.Stat(path)).Size())
			b.ReportAllocs()
			for b.Loop() {
				plain.Must(matfile.ReadMatrix(path, matfile.Options{}))
			}
		})
	}
}
