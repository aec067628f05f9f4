package matio

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/varineq/varineq/internal/testkit/plain"
)

func readNamed(t *testing.T, written []string, values []float64) (path string, table *Table) {
	path = filepath.Join(t.TempDir(), "x.csv")
	if err := WriteNamedVector(path, written, values); err != nil {
		t.Fatal(err)
	}
	table, err := ReadFile(path, Options{Shape: Vector, KeepLabels: true})
	if err != nil {
		t.Fatal(err)
	}
	return path, table
}

func FuzzNamesAreInertAndReadBack(f *testing.F) {
	for _, name := range []string{"x", "17", "1e5", "=cmd()", "-1", "#c", "%c", "a b", `a"b`, `"`, ",", ";=1", "nan", "Total", "\t@a", "\xff", "'", "\u00a0"} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		names, values := []string{name, "other", name}, []float64{0.1, -2e300, 3}
		path, table := readNamed(t, names, values)
		if got, err := table.VectorByName(names); err != nil || !slices.Equal(got, values) || len(table.Warnings) > 0 {
			t.Errorf("got %v, %v and the warnings %q", got, err, table.Warnings)
		}
		for _, row := range plain.Must(csv.NewReader(strings.NewReader(string(plain.Must(os.ReadFile(path))))).ReadAll()) {
			if strings.IndexAny(strings.TrimLeft(row[0], " "), "=+-@\t\r") == 0 {
				t.Errorf("a spreadsheet would run %q", row[0])
			}
		}
	})
}

func TestNamesThatDifferInAPrimeAreToldApart(t *testing.T) {
	_, table := readNamed(t, []string{"x'", "-x", "x"}, []float64{2, 3, 1})
	if got, err := table.VectorByName([]string{"x", "x'", "-x"}); err != nil || !slices.Equal(got, []float64{1, 2, 3}) {
		t.Errorf("got %v, %v", got, err)
	}
}
