// Package mpi splits one affine problem among the ranks of an MPI job, by rows.
// It needs the build tag mpi, cgo and Open MPI, and is empty without them. With the
// further tag mpich it uses MPICH.
//
// Every rank makes its part of the operator with [World.NewAffine], and then all
// call solvers.Solve together with the same settings. Each passes its own part
// of x, and the set of its own unknowns: the problem's set is the product of
// those, unless they come from [Span]. Every rank gets the same status, residual
// and counts, and an error on one is returned on all.
//
// The methods are auto, prg and prg-adaptive. Linear constraints are not supported.
package mpi
