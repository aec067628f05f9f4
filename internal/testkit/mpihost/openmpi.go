//go:build mpi && !mpich

package mpihost

// #cgo pkg-config: ompi-c
import "C"
