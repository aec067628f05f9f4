package matfile_test

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/problems/matfile"
)

// checkRead requires an error of one line, or finite values.
func checkRead(t *testing.T, data []byte) {
	opts := matfile.Options{MaxMemory: 1 << 20, MaxLine: 1 << 16, MaxExpanded: 1 << 20}
	values, vectorErr := matfile.DecodeVector(bytes.NewReader(data), opts)
	_, anyErr := matfile.DecodeMatrix(bytes.NewReader(data), opts)
	opts.Square = true
	m, err := matfile.DecodeMatrix(bytes.NewReader(data), opts)
	for _, err := range []error{vectorErr, anyErr, err} {
		if err != nil && strings.Contains(err.Error(), "\n") {
			t.Errorf("the error %q has several lines", err)
		}
	}
	if err == nil {
		n, _ := m.Dims()
		for k := range min(n*n, 1000) {
			values = append(values, m.At(k/n, k%n))
		}
	}
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			t.Errorf("%v was read", v)
		}
	}
}

// fuzzFiles starts from the test cases that keep accepts.
func fuzzFiles(f *testing.F, keep func(text string) bool, more ...string) {
	for _, text := range slices.Concat(slices.Collect(maps.Values(spellings)), slices.Collect(maps.Keys(refusals)), more) {
		if keep(text) {
			f.Add([]byte(text))
		}
	}
	f.Fuzz(checkRead)
}

func FuzzMatrixMarket(f *testing.F) {
	fuzzFiles(f, func(text string) bool { return strings.Contains(text, "%%") },
		"%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n", "%%MatrixMarket vector coordinate pattern general\n3 1\n2\n")
}

func FuzzDelimited(f *testing.F) {
	fuzzFiles(f, func(text string) bool { return !strings.Contains(text, "%%") && !strings.Contains(text, "NUMPY") },
		"row,1Y,2Y\na,,\n3M,1,2\nb,2,3\nTotal,3,5\n", "name,value\n1,2.0\n")
}

func FuzzNPY(f *testing.F) {
	fuzzFiles(f, func(text string) bool { return strings.Contains(text, "NUMPY") },
		npyHeader(">f2", "2, 2")+"12345678", npyHeader("<f16", "1,")+"0123456789abcde@", strings.Replace(npyHeader("|u1", "2, 3"), "False", "True ", 1)+"123456")
}

// FuzzNPZ varies the members and zips them itself, since a changed archive would
// only ever fail its checksum.
func FuzzNPZ(f *testing.F) {
	for _, format := range []string{"csr", "csc", "coo", "dia", "bsr"} {
		shape := map[string]string{"dia": "2, 1", "bsr": "2, 1, 1"}[format]
		f.Add(format, []byte{2, 2}, []byte{0, 1, 2}, []byte{1, 0}, cmp.Or(shape, "2,"), []byte{5, 7}, false)
	}
	f.Add("coo", []byte{2, 2}, []byte{}, []byte{1, 0, 0, 1}, "2,", []byte{5, 7}, false)
	f.Fuzz(func(t *testing.T, format string, shape, indptr, indices []byte, dataShape string, data []byte, fortran bool) {
		var out bytes.Buffer
		archive := zip.NewWriter(&out)
		add := func(name, header string, content []byte) {
			plain.Must(plain.Must(archive.CreateHeader(&zip.FileHeader{Name: name + ".npy"})).Write(append([]byte(header), content...)))
		}
		add("format", npyHeader("|S3", ""), []byte(format))
		add("data", strings.Replace(npyHeader("|i1", dataShape), "False", map[bool]string{true: "True ", false: "False"}[fortran], 1), data)
		for name, content := range map[string][]byte{"shape": shape, "indptr": indptr, "indices": indices, "offsets": indices, "col": indices, "row": indptr[:min(len(indptr), len(indices))]} {
			add(name, npyHeader("|i1", fmt.Sprint(len(content), ",")), content)
		}
		if len(indptr) == 0 {
			add("coords", npyHeader("|i1", fmt.Sprint(len(shape), ",", len(data))), indices)
		}
		if err := archive.Close(); err != nil {
			t.Fatal(err)
		}
		checkRead(t, out.Bytes())
	})
}
