package bench

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/varineq/varineq/internal/testkit/looptest"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/solvers"
)

func TestReproducibleCellsAreExact(t *testing.T) {
	looptest.EachLevel(t, func(t *testing.T) {
		exact := 0
		for _, table := range paperTables {
			for _, row := range table.rows {
				for k, method := range table.methods {
					if knownDifference(table.number, row, method) != "" {
						continue
					}
					if r := plain.Must(table.run(row, method)); r.Status != solvers.PaperRule || !row.printed[k].matches(r) {
						t.Errorf("Table %d, m = %d, %s, ε = %g, %s: %s with %d (%d/%d), printed %v",
							table.number, row.size, row.describeStart(), row.eps, method, r.Status, r.Iterations, r.NP, r.NF, row.printed[k])
					}
					exact++
				}
			}
		}
		if exact != 41 {
			t.Errorf("%d cells were compared", exact)
		}
	})
}

func TestTable1SubPMHasTheCountsOfPRG(t *testing.T) {
	for _, row := range paperTables[0].rows {
		if r := plain.Must(paperTables[0].run(row, solvers.SubPM)); !row.printed[3].matches(r) {
			t.Errorf("m = %d: %d iterations, and prg has %v", row.size, r.Iterations, row.printed[3])
		}
	}
}

func TestTable2MethodsTakeAboutAsManyIterations(t *testing.T) {
	table := paperTables[1]
	for _, row := range table.rows {
		var iterations []int
		for _, method := range table.methods {
			iterations = append(iterations, plain.Must(table.run(row, method)).Iterations)
		}
		if slices.Max(iterations) > slices.Min(iterations)*11/10+2 {
			t.Errorf("m = %d, seed %d: %v", row.size, row.seed, iterations)
		}
	}
}

func TestTable4DiffersOnlyInTwoValuesOfF(t *testing.T) {
	for _, row := range paperTables[3].rows {
		r, printed := plain.Must(paperTables[3].run(row, solvers.PRGAdaptive)), row.printed[0]
		if r.Iterations+1 != printed[0] || r.NP != printed[1] || r.NF != printed[2] && r.NF != printed[2]-2 {
			t.Errorf("m = %d, ε = %g: %d (%d/%d), printed %v", row.size, row.eps, r.Iterations, r.NP, r.NF, printed)
		}
	}
}

func TestEveryDifferenceIsExplained(t *testing.T) {
	var text strings.Builder
	for _, table := range paperTables {
		if err := plain.Must(table.reproduce()).WriteMarkdown(&text); err != nil {
			t.Fatal(err)
		}
	}
	if strings.Contains(text.String(), "not understood") || !strings.Contains(text.String(), "differs [1]") {
		t.Error(text.String())
	}
	if claim := plain.Must(closingClaim(200)); claim.Rows[0][4] != "87" || len(claim.Rows) != 3 {
		t.Errorf("the closing claim has the rows %q", claim.Rows)
	}
}

func TestAutoMeetsItsTargets(t *testing.T) {
	for _, problem := range testProblems {
		t.Run(problem.name, func(t *testing.T) {
			data := os.Getenv("VARINEQ_TESTDATA")
			if strings.Contains(problem.name, "/") && data == "" {
				t.Skip("VARINEQ_TESTDATA is not set")
			}
			if count := plain.Must(problem.count(data, solvers.Auto)); count > problem.target {
				t.Errorf("%d values of F, want at most %d", count, problem.target)
			}
		})
	}
}

// The experiment fails if a peer's result is not ours.
func TestPeersAgreeWithUs(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles the peers' drivers")
	}
	table, err := runPeers(nil, 100)
	if err != nil || len(table.Rows) < 2*len(heats) {
		t.Errorf("got %d rows, and %v", len(table.Rows), err)
	}
}

func TestAMissingPeerIsNamedWithItsPackages(t *testing.T) {
	t.Setenv("PATH", "")
	table := plain.Must(runPeers([]string{"cache"}, 100))
	if cell := table.Rows[0][3]; cell != "missing: apt-get install gcc pkg-config libopenblas-dev" {
		t.Errorf("got %q", cell)
	}
}

func TestAPeerWithoutItsHeaderIsMissing(t *testing.T) {
	w := plain.Must(newWorkshop())
	defer os.RemoveAll(w.dir)
	d := cholmodDriver("fill")
	d.header = "absent/cholmod.h"
	if _, err := w.build(d); !errors.Is(err, errMissing) {
		t.Errorf("got %v", err)
	}
}
