package machine

import (
	"os"
	"runtime"
	"strconv"
	"sync/atomic"
)

// claimants counts the processes that draw on each resource. It is nil until Share.
var claimants atomic.Pointer[map[string]int64]

func sharers(resource string) int64 {
	if counts := claimants.Load(); counts != nil {
		return max((*counts)[resource], 1)
	}
	return 1
}

func coreName(core int) string { return "core " + strconv.Itoa(core) }

// Claims names the budgets of memory and the cores that this process draws on.
func Claims() (resources []string) {
	for _, b := range budgets() {
		resources = append(resources, b.name)
	}
	for _, core := range allowedCores() {
		resources = append(resources, coreName(core))
	}
	return resources
}

// Share takes the [Claims] of all processes of a job on this machine, this one's
// included. From then on each resource is divided among those that claim it, so
// that a process with its own cgroup or its own cores keeps all of them.
func Share(claims []string) {
	counts := map[string]int64{}
	for _, resource := range claims {
		counts[resource]++
	}
	claimants.Store(&counts)
}

// Cores returns how many cores this process can keep busy, which is at least one.
func Cores() int { return shareOfCores(allowedCores(), runtime.GOMAXPROCS(0)) }

func shareOfCores(allowed []int, maxProcs int) int {
	const roundingSlack = 1e-6
	share := roundingSlack
	for _, core := range allowed {
		share += 1 / float64(sharers(coreName(core)))
	}
	if maxProcs < len(allowed) && os.Getenv("GOMAXPROCS") == "" {
		// The runtime has found a container's quota, which holds for all ranks together.
		maxProcs /= int(sharers(wholeMachine))
	}
	return max(min(int(share), maxProcs), 1)
}

// firstCores stands in where the system does not tell which cores are allowed.
func firstCores() []int {
	cores := make([]int, runtime.NumCPU())
	for i := range cores {
		cores[i] = i
	}
	return cores
}
