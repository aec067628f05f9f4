package machine

import "golang.org/x/sys/unix"

// allowedCores returns the cores to which this process is bound.
func allowedCores() (cores []int) {
	var mask unix.CPUSet
	if unix.SchedGetaffinity(0, &mask) != nil {
		return firstCores()
	}
	for core, count := 0, mask.Count(); len(cores) < count; core++ {
		if mask.IsSet(core) {
			cores = append(cores, core)
		}
	}
	return cores
}
