package mps_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/varineq/varineq/internal/files/matio"
	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/internal/testkit/testfiles"
	"github.com/varineq/varineq/problems/mps"
)

func decode(text string) (*mps.Program, error) {
	return mps.Decode(strings.NewReader(text), mps.Options{})
}

func entries(m mat.Matrix) []float64 { return mat.DenseCopyOf(m).RawMatrix().Data }

// describe prints all that a program holds but for its name and warnings.
func describe(p *mps.Program) string {
	text := fmt.Sprintf("%q in %v %v, max %v, Q %v, c %v + %v", p.Columns, p.Lower, p.Upper, p.Maximize, entries(p.Q), p.C, p.Constant)
	if c := p.Constraints; c != nil {
		text += fmt.Sprintf(", %q %v in %v %v", p.Rows, entries(c.A), c.Lower, c.Upper)
	}
	return text
}

const (
	twoColumns = "ROWS\n N obj\nCOLUMNS\n x obj 1\n y obj 2\n"
	oneRow     = "ROWS\n N obj\n L r\nCOLUMNS\n x obj 1 r 2\n"
)

var readings = []struct{ name, text, want, warning string }{
	{"fixed names with spaces", `NAME          TWO WORDS
ROWS
 N  THE COST
 G  ROW 1
COLUMNS
    COL 1     THE COST            1.   ROW 1               2.
    COL 1 2   ROW 1              -3.   $ a comment
RHS
    RHS 1     ROW 1               4.
RANGES
              ROW 1               1.
BOUNDS
 UP BND 1     COL 1               5.
 FR           COL 1 2
QUADOBJ
    COL 1     COL 1 2             6.
ENDATA`, `["COL 1" "COL 1 2"] in [0 -Inf] [5 +Inf], max false, Q [0 6 6 0], c [1 0] + 0, ["ROW 1"] [2 -3] in [4] [5]`, ""},
	{"free, not indented, with tabs and CRLF", "name\r\nrows\r\nn obj\r\ne RHS\r\ncolumns\r\nRHS\tobj\t1D1\tRHS 2\r\nrhs\r\nRHS RHS 3\r\nendata\r\n",
		`["RHS"] in [0] [+Inf], max false, Q [0], c [10] + 0, ["RHS"] [2] in [3] [3]`, ""},
	{"ranges of either sign", "ROWS\n E a\n E b\n L c\n L d\n G e\n G f\n E g\nCOLUMNS\n x a 1\nRHS\n a 10 b 10\n c 10 d 10\n e 10 f 10\n" +
		"RANGES\n R a 2 b -2\n R c 2 d -2\n R e 2 f -2\n R g 1e30\nENDATA",
		`["x"] in [0] [+Inf], max false, Q [0], c [0] + 0, ["a" "b" "c" "d" "e" "f" "g"] [1 0 0 0 0 0 0] in [10 8 8 8 10 10 0] [12 10 10 10 12 12 +Inf]`, ""},
	{"MI and PL keep the other bound", twoColumns + "BOUNDS\n UP B x 3\n MI B x\n LO y -1\n UP y 1\n PL y\nENDATA",
		`["x" "y"] in [-Inf -1] [3 +Inf], max false, Q [0 0 0 0], c [1 2] + 0`, ""},
	{"fixed and huge bounds", twoColumns + "BOUNDS\n FX B x -3\n LO B y -1e20\n UP B y Infinity\nENDATA",
		`["x" "y"] in [-3 -Inf] [-3 +Inf], max false, Q [0 0 0 0], c [1 2] + 0`, ""},
	{"negative upper bounds", twoColumns + "BOUNDS\n UP B x -1\n UP B y -1\n LO B y -2\nENDATA",
		`["x" "y"] in [-Inf -2] [-1 -1], max false, Q [0 0 0 0], c [1 2] + 0`, "negative upper bound"},
	{"a maximum with a constant", "OBJSENSE\n    MAX\n" + twoColumns + "RHS\n B obj 7\nQSECTION obj\n x x -2\nENDATA",
		`["x" "y"] in [0 0] [+Inf +Inf], max true, Q [2 0 0 0], c [-1 -2] + 7`, ""},
	{"further N rows", "OBJNAME second\nROWS\n N first\n L r\n N second\nCOLUMNS\n x first 1 second 2\n x r 3\nRHS\n B first 4 second 5\nENDATA",
		`["x"] in [0] [+Inf], max false, Q [0], c [2] + -5, ["r"] [3] in [-Inf] [0]`, ""},
	{"a second right side", oneRow + "RHS\n one r 1\n two r 2\nENDATA",
		`["x"] in [0] [+Inf], max false, Q [0], c [1] + 0, ["r"] [2] in [-Inf] [1]`, "several vectors"},
	{"an infinite right side", oneRow + "RHS\n B r 1e30\nENDATA",
		`["x"] in [0] [+Inf], max false, Q [0], c [1] + 0, ["r"] [2] in [-Inf] [+Inf]`, ""},
	{"half a QMATRIX", twoColumns + "QMATRIX\n x y 3\nENDATA",
		`["x" "y"] in [0 0] [+Inf +Inf], max false, Q [0 1.5 1.5 0], c [1 2] + 0`, "not symmetric"},
	{"Q after the first ENDATA", twoColumns + "ENDATA\nNAME q\nQMATRIX\n x y 3\n y x 3\nENDATA\n\x1a",
		`["x" "y"] in [0 0] [+Inf +Inf], max false, Q [0 3 3 0], c [1 2] + 0`, ""},
}

func TestReadings(t *testing.T) {
	for _, c := range readings {
		p, err := decode(c.text)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		if got := describe(p); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
		if got := strings.Join(p.Warnings, ";"); !strings.Contains(got, c.warning) || (got == "") != (c.warning == "") {
			t.Errorf("%s: the warnings are %q, want %q", c.name, got, c.warning)
		}
	}
}

var refusals = map[string]string{
	"":                     "the file is empty",
	"1,2\n3,4\n":           `line 1: "1,2" is not a section`,
	oneRow:                 "truncated",
	"ROWS\n N obj\nENDATA": "no columns",
	"ROWS\n X r\n":         `line 2: the row's type is "X"`,
	"ROWS\n L r\n G r\n":   `line 3: there are two rows named "r"`,
	"OBJSENSE UP\n":        `line 1: OBJSENSE is "UP"`,

	"OBJNAME r\n" + oneRow + "ENDATA":              `OBJNAME is "r"`,
	oneRow + " y s 1\n":                            `line 6: the row "s" is not in ROWS`,
	oneRow + " y r one\n":                          `line 6: "one" is not a number`,
	oneRow + " y r NaN\n":                          "line 6: the value is NaN",
	oneRow + " y r Inf\n":                          "line 6: the value is infinite",
	oneRow + " y r 1 obj\n":                        "line 6: the line must hold",
	oneRow + " y r 1e308 r 1e308\nENDATA":          "add up to infinity",
	oneRow + " m 'MARKER' 'INTORG'\n trucks r 1\n": `line 7: the column "trucks" is integer`,
	oneRow + "BOUNDS\n BV B x\n":                   `line 7: the column "x" is integer`,
	oneRow + "BOUNDS\n SC B x 1\n":                 `line 7: the column "x" is semi-continuous`,
	oneRow + "BOUNDS\n XX B x 1\n":                 `line 7: the bound's type is "XX"`,
	oneRow + "BOUNDS\n UP B z 1\n":                 `line 7: the column "z" is not in COLUMNS`,
	oneRow + "BOUNDS\n LO x 2\n UP x 1\nENDATA":    `the column "x" is infeasible`,
	oneRow + "RHS\n r 1\n r 2\n":                   `line 8: the row "r" already has the value 1`,
	oneRow + "QSECTION r\n":                        "line 6: QSECTION is for",
	oneRow + "QCMATRIX r\n":                        "line 6: the section QCMATRIX holds quadratic constraints",
	oneRow + "OTHER\n":                             `line 6: "OTHER" is not a section`,
	oneRow + "ENDATA\n" + oneRow:                   "line 7: ROWS comes after COLUMNS",
	twoColumns + "QUADOBJ\n x y 1\n y x 1\nENDATA": "stand in both orders",
}

func TestRefusals(t *testing.T) {
	for text, want := range refusals {
		if _, err := decode(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: the error is %v, want %q", text, err, want)
		}
	}
}

func TestObjectiveIsTheFiles(t *testing.T) {
	p := plain.Must(decode("OBJSENSE MAX\n" + twoColumns + "RHS\n B obj 7\nQUADOBJ\n x x -2\n x y 1\nENDATA"))
	if got, want := p.Objective([]float64{3, 5}), 3.0+10-7-9+15; got != want {
		t.Errorf("the objective is %v, want %v", got, want)
	}
}

func TestLimits(t *testing.T) {
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	fmt.Fprint(w, oneRow, strings.Repeat(" x r 1\n", 1e5), "ENDATA")
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	for want, opts := range map[error]mps.Options{
		nil: {}, matio.ErrMemoryLimit: {MaxMemory: 1e6}, matio.ErrLineLimit: {MaxLine: 5}, matio.ErrExpansionLimit: {MaxExpanded: 1e5},
	} {
		if _, err := mps.Decode(bytes.NewReader(zipped.Bytes()), opts); !errors.Is(err, want) {
			t.Errorf("the error is %v, want %v", err, want)
		}
	}
}

func TestFormsOfOtherTools(t *testing.T) {
	const qjh = `["x1" "x2" "x3"] in [0 0 0] [+Inf +Inf +Inf], max false, Q [2 0 -1 0 0.2 0 -1 0 2], c [0 -1 -3] + 0, ["c1"] [1 0 1] in [-Inf] [2]`
	const fiveColumns = "Q [2 -2 0 0 0 -2 4 2 0 0 0 2 2 0 0 0 0 0 2 0 0 0 0 0 2], c [0 -4 -4 -2 -2] + 0"
	for name, want := range map[string]string{
		"qjh": qjh, "qjh_qmatrix": qjh, "qjh_quadobj": qjh, "2821-qmatrix": fiveColumns, "2821-quadobj": fiveColumns,
		"qjh_uncon":   "in [-Inf -Inf -Inf] [+Inf +Inf +Inf]",
		"blending":    `c [-8 -10] + 0, ["F1" "F2"] [0.3 0.7 0.5 0.5] in [-Inf -Inf] [120 210]`,
		"chip":        `c [-10 -25] + 0, ["ASSEMBLY" "FINISHNG"] [1 2 1 4] in [-Inf -Inf] [80 120]`,
		"comment":     `[1 +Inf], max false, Q [0 0 0 0], c [-1 -2] + 0, ["R0" "R1" "R2"] [1 1 -1 -1 -1 -1] in [1 -2 -2] [2 +Inf +Inf]`,
		"silly-names": `["C0" "OBJSENSE" "RANGES" "RHS" "C1"]`,
		"small_mip":   `the column "COL03" is integer`,
	} {
		p, err := mps.ReadFile(testfiles.Path(t, "mps-forms", name+".mps"), mps.Options{})
		got := fmt.Sprint(err)
		if err == nil {
			got = describe(p)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
}

func TestCollectionsAreRead(t *testing.T) {
	if testing.Short() {
		t.Skip("the collections are large")
	}
	for _, path := range plain.Must(filepath.Glob(testfiles.Path(t, "[lq]p", "*.gz"))) {
		if p, err := mps.ReadFile(path, mps.Options{}); err != nil {
			t.Error(err)
		} else if len(p.Warnings) > 0 || (p.Q.NNZ() > 0) != strings.Contains(path, ".qps") {
			t.Errorf("%s: Q has %d entries, and the warnings are %q", path, p.Q.NNZ(), p.Warnings)
		}
	}
}

// FuzzMPS requires an error of one line, or a program whose parts fit together.
func FuzzMPS(f *testing.F) {
	for _, c := range readings {
		f.Add([]byte(c.text))
	}
	for text := range refusals {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := mps.Decode(bytes.NewReader(data), mps.Options{MaxMemory: 1 << 20, MaxLine: 1 << 16, MaxExpanded: 1 << 20})
		if err != nil {
			if strings.Contains(err.Error(), "\n") {
				t.Errorf("the error %q has several lines", err)
			}
			return
		}
		if _, err := p.Set(); err != nil {
			t.Error(err)
		}
		if _, _, values := p.Q.Raw(); slices.ContainsFunc(values, math.IsNaN) || math.IsNaN(p.Objective(make([]float64, len(p.Columns)))) {
			t.Errorf("the objective holds NaN")
		}
	})
}
