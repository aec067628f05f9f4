//go:build mpi && !mpich

package cmpi

// #cgo pkg-config: ompi-c
import "C"
