package matfile_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/problems/matfile"
)

func TestLabelsAndTitlesAreNotData(t *testing.T) {
	for _, text := range []string{
		"asset,q\ncash,1.5\n10Y bond,0\ngold,-2\n", "3M,1.5\n2Y,0\n10Y,-2\n", "cash;1,5\ngold;0\n30 days;-2\n", "18-24\t1.5\n25-34\t0\n65+\t-2\n",
		"cash,1.5\n2030,0\ngold,-2\n", "cash,1.5\ngold,0\n2030,-2\n", "region,q\nEU,1.5\nAPAC,0\nNA,-2\n", "1st 1.5\n2nd 0\n3rd -2\n",
		"1Y,2Y,10Y\n1.5,0,-2\n", "tenor,1Y,2Y,10Y\nq,1.5,0,-2\n", "asset,q\nbond 1,1.5\nbond 2,0\nbond 3,-2\n", "name,value\n7,1.5\n1e5,0\ninf,-2\n",
		"Bounds,\nasset,upper\na,1.5\nb,0\nc,-2\n", "Author,Bo\nasset,upper\na,1.5\nb,0\nc,-2\n", "asset,upper\n,%\na,1.5\nb,0\nc,-2\n",
		"asset,upper\nunit,MW\na,1.5\nb,0\nc,-2\n", "Table 1\nupper\n-----\n1.5\n0\n-2\n", "Bounds\na,1.5\nb,0\nc,-2\n", "rows,3\n1.5,0,-2\n",
	} {
		var warnings []string
		if got, err := matfile.DecodeVector(strings.NewReader(text), matfile.Options{Warnings: &warnings}); err != nil || !slices.Equal(got, []float64{1.5, 0, -2}) || warnings != nil {
			t.Errorf("%q: got %v, %v, %q", text, got, err, warnings)
		}
	}
	for text, want := range map[string][]float64{
		"asset,q\nbond 5,2\nbond 10,4\n": {2, 4},
		"a 5,2\nb 10,4\n":                {5.2, 10.4},
		"asset,upper\na,∞\nb,0.5\n":      {math.Inf(1), 0.5},
		"−∞\n0.5\n":                      {math.Inf(-1), 0.5},
		"Bounds\nupper\n0.5\n":           {0.5},
		"0.10-100\n-.25+101\n":           {1e-101, -2.5e100},
	} {
		if got, err := matfile.DecodeVector(strings.NewReader(text), matfile.Options{AllowInf: true}); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestABrokenRowIsNoHeader(t *testing.T) {
	for text, want := range map[string]string{
		"asset,upper\na,\nb,0.5\n":           "line 2: column 2: the cell is empty",
		"asset;upper\na;\nb;\nc;0,5\nd;1\n":  "line 2: column 2: the cell is empty",
		"Bounds,\nasset,upper\na,\nb,1\nc,2": "line 3: column 2: the cell is empty",
		"a,\nb,0.5\n":                        "line 1: column 2: the cell is empty",
		"asset,upper\na,0.5\nb,\n":           "line 3: column 2: the cell is empty",
		"asset,upper\na,-\nb,0.5\nc,1\n":     `line 2: column 2: "-" is not a number`,
		"a,no limit\nb,0.5\nc,1\n":           `line 1: column 2: "no limit" is not a number`,
		"asset,upper\na,plenty\nb,0.5\n":     `line 2: column 2: "plenty" is not a number`,
		"upper\n$5\n0.5\n":                   `line 2: column 1: "$5" is not a number`,
		"?\n0.5\n":                           `line 1: column 1: "?" is not a number`,
		"asset upper\na\nb 0.5\n":            "but line 2 has 0",
		"row,x,y\na,1,\nb,2,3\n":             "line 2: column 3: the cell is empty",
		"row,x,y\na,,\nb,2,3\n":              "line 2: column 2: the cell is empty",
		",2,\n4,5,6\n":                       "line 1: column 1: the cell is empty",
		"-,2\n-,3\n4,5\n":                    "line 1",
		"1.5kg,2\n2.5kg,4\n":                 `line 1: column 1: "1.5kg" is not a number`,
		"1O,2\n3,4\n":                        `line 1: column 1: "1O" is not a number`,
		"a,1O\nb,2\nc,3\n":                   `line 1: column 2: "1O" is not a number`,
		"1O\n3\n":                            `line 1: column 1: "1O" is not a number`,
		"NA,2\nNA,4\n":                       `line 1: column 1: "NA" is not a number`,
	} {
		if got, err := matfile.DecodeMatrix(strings.NewReader(text), matfile.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, %v; want an error with %q", text, got, err, want)
		}
	}
}

func TestDoubtfulRowsAreReadWithAWarning(t *testing.T) {
	const sheet = "row,x,y\nwood,1.5,2\niron,0.5,1\ncoal,4,0.25\n"
	for _, test := range []struct {
		text    string
		rows    int
		warning string
	}{
		{sheet + "Total,6,3.25\n", 4, "line 5: the row is the sum"},
		{sheet + "Summe:,6.0,3.26\n", 4, "line 5: the row is the sum"},
		{sheet + "Average,2,1.08\n", 4, "line 5: the row is the sum or the mean"},
		{sheet + ",6,3.25\n", 4, "line 5: the last row is the sum"},
		{sheet + "Subtotal,6,3.25\noil,1,1\n", 5, "line 5: the row is the sum"},
		{"all,3,4\na,1,1\nb,2,3\n", 3, "line 1: the row is the sum"},
		{"1.5,2\n0.5,1\n4,0.25\n6,3.25\n", 4, "line 4: the last row is the sum"},
		{"row,x,y,Total\na,1.5,2,3.5\nb,0,1,1\n", 2, "the last column is the sum"},
		{"a,\nb,0.5\nc,1\n", 2, `line 1: "a," is skipped as a title`},
		{"a,1\nb,2,3\nc,4,5\n", 2, `line 1: "a,1" is skipped as a title`},
		{"asset,q\na,about 2.5\nb,1\nc,2\n", 2, `line 2: "a,about 2.5" is skipped as a title`},
		{"name,value\nunit,m2\na,1\nb,2\nTotal,3\n", 3, "line 5: the row is the sum"},
		{"upper\n\"\"\n0.5\n", 1, "line 2: the empty cell is skipped"},
		{"plant,2030,2031\na,1,2\n", 2, "line 1: the row holds only years"},
		{sheet + "total,1,1\n", 4, ""},
		{"a,1,0\nb,0,1\nboth,1,1\n", 3, ""},
	} {
		var warnings []string
		got, err := matfile.DecodeMatrix(strings.NewReader(test.text), matfile.Options{Warnings: &warnings})
		if err != nil || rowsOf(got) != test.rows || len(warnings) != min(len(test.warning), 1) || !strings.Contains(strings.Join(warnings, ""), test.warning) {
			t.Errorf("%q: got %v, %v, %q; want %d rows and %q", test.text, got, err, warnings, test.rows, test.warning)
		}
	}
	_, err := matfile.DecodeMatrix(strings.NewReader("a,2,1\nb,1,2\nTotal,3,3\n"), matfile.Options{Square: true})
	if err == nil || !strings.Contains(err.Error(), "not square (line 3: the row is the sum") {
		t.Errorf("a square matrix with a total gave %v", err)
	}
}

func rowsOf(m mat.Matrix) int {
	rows, _ := m.Dims()
	return rows
}
