//go:build mpi && mpich

package mpihost

// #cgo pkg-config: mpich
import "C"
