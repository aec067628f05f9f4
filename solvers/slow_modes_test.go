package solvers_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/kernel"
	"github.com/varineq/varineq/solvers"
)

func TestBadSlowModesAndCoordinatesAreNamed(t *testing.T) {
	const n = 14
	all := func(rows, cols int, v float64) mat.Matrix {
		return mat.NewDense(rows, cols, slices.Repeat([]float64{v}, rows*cols))
	}
	f := plain.Must(kernel.NewAffine(all(n, n, 1), nil))
	for want, settings := range map[string]solvers.Settings{
		"give one or the other":                  {SlowModes: all(n, 1, 1), Coordinates: all(n, 2, 1)},
		"have 2 rows but there are 14 unknowns":  {SlowModes: all(2, n, 1)},
		"there are 13 slow modes":                {SlowModes: all(n, 13, 1)},
		"slow mode 0 is all zeros":               {SlowModes: all(n, 2, 0)},
		"entry [0, 0] of the slow modes is NaN":  {SlowModes: all(n, 2, math.NaN())},
		"the coordinates have 7 columns":         {Coordinates: all(2, 7, 1)},
		"the coordinates have 5 rows":            {Coordinates: all(5, 2, 1)},
		"each node of up to 6 unknowns":          {Coordinates: all(2, 2, 1)},
		"entry [0, 0] of the coordinates is +In": {Coordinates: all(7, 2, math.Inf(1))},
		"the coordinates have 0 columns":         {Coordinates: &mat.Dense{}},
	} {
		if _, err := solvers.New(f, kernel.Orthant(), n, settings); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
