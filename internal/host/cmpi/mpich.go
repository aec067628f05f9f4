//go:build mpi && mpich

package cmpi

// #cgo pkg-config: mpich
import "C"
