package matfile_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/internal/testkit/testfiles"
	"github.com/varineq/varineq/problems/matfile"
)

func TestPublicReaderCases(t *testing.T) {
	root := testfiles.Path(t, "matrix-market")
	paths := append(plain.Must(filepath.Glob(root+"/*.mtx*")), plain.Must(filepath.Glob(root+"/*/*.mtx*"))...)
	if len(paths) < 90 {
		t.Fatalf("found only %d files", len(paths))
	}
	for _, path := range paths {
		got, err := matfile.ReadMatrix(path, matfile.Options{})
		first, _, _ := strings.Cut(string(plain.Must(os.ReadFile(path))), "\n")
		general, generalErr := matfile.ReadMatrix(strings.TrimSuffix(path, ".mtx")+"_general.mtx", matfile.Options{})
		switch {
		case filepath.Base(filepath.Dir(path)) == "invalid":
			if err == nil || !regexp.MustCompile(`\.mtx: line \d+: (\w+|"\w+") \w`).MatchString(err.Error()) {
				t.Errorf("%s: got %v, want the line and the cause", path, err)
			}
		case strings.Contains(first, "complex"):
			if err == nil || !strings.Contains(err.Error(), "is complex") {
				t.Errorf("%s: got %v, want it refused as complex", path, err)
			}
		case err != nil:
			t.Error(err)
		case generalErr == nil && !mat.Equal(got, general):
			t.Errorf("%s differs from its general form", path)
		}
	}
}

// runSciPy runs a script of testdata on a folder, with a Python that has SciPy.
func runSciPy(t *testing.T, script, dir string) {
	t.Helper()
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.Command(python, "-c", "import scipy").Run() != nil {
			continue
		}
		if out, err := exec.Command(python, filepath.Join("testdata", script), dir).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", script, err, out)
		}
		return
	}
	t.Skip("there is no python3 with SciPy")
}

// sample is the matrix of the scripts in testdata.
var sample = mat.NewDense(4, 6, []float64{1, 0, 2, 0, 0, 7, 0, 0, 0, 0, 0, 0, 3, 4, 0, 0, 9, 0, 0, 0, 5, 6, 0, 100})

func TestFilesFromSciPyLoad(t *testing.T) {
	dir := t.TempDir()
	runSciPy(t, "write_files.py", dir)
	paths := plain.Must(filepath.Glob(dir + "/*.*"))
	for _, path := range paths {
		if got, err := matfile.ReadMatrix(path, matfile.Options{}); err != nil || !mat.Equal(got, sample) {
			t.Errorf("%s: got %v, %v", filepath.Base(path), got, err)
		}
	}
	vectors := plain.Must(filepath.Glob(dir + "/vectors/*"))
	for _, path := range vectors {
		if got, err := matfile.ReadVector(path, matfile.Options{}); err != nil || !slices.Equal(got, []float64{1, 0, 1, 0}) {
			t.Errorf("%s: got %v, %v", filepath.Base(path), got, err)
		}
	}
	if len(paths) < 60 || len(vectors) < 5 {
		t.Errorf("the script wrote only %d matrices and %d vectors", len(paths), len(vectors))
	}
}

func TestSciPyLoadsOurFiles(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"m.mtx", "m.mtx.gz", "m.npy", "m.npz", "m.csv", "m.txt"} {
		if err := matfile.WriteMatrix(filepath.Join(dir, name), sample); err != nil {
			t.Fatal(err)
		}
	}
	if err := matfile.WriteVector(filepath.Join(dir, "v.npy"), sample.RawRowView(0)); err != nil {
		t.Fatal(err)
	}
	runSciPy(t, "read_files.py", dir)
}
