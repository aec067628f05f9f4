// Package packing lends this module the functions of package sparse that only the
// solvers need, and that are therefore no part of its API.
package packing

// Functions are documented in package sparse. That imports this package, so its
// types are parameters here.
type Functions[CSR, Packed any] struct {
	Consume           func(a *CSR) *Packed
	Fingerprint       func(a *CSR) uint64
	PackedFingerprint func(p *Packed) uint64
	Rounds            func(p *Packed) bool
	MulRowsRounded    func(p *Packed, dst, x, add []float64, first int)
}

// Sparse holds the Functions from the time that package sparse is initialized.
var Sparse any
