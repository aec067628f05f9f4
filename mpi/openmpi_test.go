//go:build mpi && !mpich

package mpi_test

// Debian installs each library's launcher under a name of its own.
const ownLauncher, foreignLauncher = "mpirun", "mpirun.mpich"

var (
	transports = []string{"self,vader", "self,tcp"}
	rankCounts = []string{"1", "2", "3"}
)
