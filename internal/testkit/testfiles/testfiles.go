// Package testfiles locates the public test data, which is not part of the
// repository.
package testfiles

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns the path of a file or folder under $VARINEQ_TESTDATA. It skips
// the test when that variable is unset.
func Path(tb testing.TB, elem ...string) string {
	tb.Helper()
	root := os.Getenv("VARINEQ_TESTDATA")
	if root == "" {
		tb.Skip("VARINEQ_TESTDATA is not set: skipping the tests on public data")
	}
	return filepath.Join(append([]string{root}, elem...)...)
}
