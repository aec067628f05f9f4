// Package mpihost makes the MPI calls of a host program, for tests, which cannot
// use cgo themselves. It is empty without the build tag mpi.
package mpihost
