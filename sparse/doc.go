// Package sparse stores sparse matrices and multiplies by them, a range of rows
// at a time and on the calling goroutine.
//
// A [CSR] is the form in which matrices come and go. [Pack] converts one to
// whatever multiplies it fastest. Both are gonum matrices and are safe for
// concurrent use. Neither is ever changed, but for the result of a [Repacker].
// They hold up to 2^31 − 1 rows and columns, and any number of entries.
//
// Bad data gives an error. Slices of the wrong length in a product are a
// programmer's mistake, and panic.
package sparse
