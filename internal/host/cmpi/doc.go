// Package cmpi binds the few MPI calls that the solvers need. It is empty
// without the build tag mpi.
package cmpi
