// Package cmpi binds the few MPI calls that the solvers need. It is empty
// without the build tag mpi.
//
// Each library is named in a file of its own, because the build cache does not see
// a change of tags that only selects another pkg-config line.
package cmpi
