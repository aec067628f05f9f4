// Package launcher reads what mpirun or srun has told this process, without starting MPI.
package launcher

import (
	"os"
	"strconv"
)

// Rank returns this process's rank, or -1 if no launcher has started it.
func Rank() int { return firstNumber("OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK") }

// Size returns how many processes the launcher has started, or -1 if it does not tell.
func Size() int {
	size := firstNumber("OMPI_COMM_WORLD_SIZE", "PMI_SIZE")
	if size < 0 && Rank() >= 0 {
		return firstNumber("SLURM_STEP_NUM_TASKS")
	}
	return size
}

func firstNumber(variables ...string) int {
	for _, variable := range variables {
		if number, err := strconv.Atoi(os.Getenv(variable)); err == nil {
			return number
		}
	}
	return -1
}
