//go:build mpi && mpich

package mpi_test

const ownLauncher, foreignLauncher = "mpirun.mpich", "mpirun.openmpi"

var (
	transports = []string{"self,vader"}
	// MPICH's ranks spin while they wait, so more of them than cores crawl.
	rankCounts = []string{"1", "2"}
)
