package machine

import (
	"math"
	"runtime/metrics"
	"sync"
	"time"
)

// assumedMemory stands in where the system does not tell.
const assumedMemory = 64 << 30

// budget is memory that several processes may draw on: the machine's, or a cgroup's.
type budget struct {
	name        string
	total, free int64
}

// wholeMachine names the budget of which all processes on the machine have a part.
const wholeMachine = "machine"

func budgets() []budget {
	total, free := physicalMemory()
	if total <= 0 {
		total = assumedMemory
	}
	if free < 0 {
		free = total / 2
	}
	return append(cgroupBudgets(total), budget{wholeMachine, total, free})
}

// Memory returns the bytes of memory that this process can have at most: the
// machine's, or the lowest limit of the cgroups that it is in. After [Share] it
// is this process's part of that.
func Memory() int64 {
	least := int64(math.MaxInt64)
	for _, b := range budgets() {
		least = min(least, b.total/sharers(b.name))
	}
	return least
}

// Available returns the bytes of [Memory] that are free now, counting the file
// cache as free. It reads several files, so it does not belong in a loop.
func Available() int64 {
	// To the system, what Go's heap has kept for reuse is in use.
	kept := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}}
	metrics.Read(kept)
	least := int64(math.MaxInt64)
	for _, b := range budgets() {
		parts := sharers(b.name)
		least = min(least, b.total/parts, b.free/parts+int64(kept[0].Value.Uint64()))
	}
	return least
}

// recent is the last figure of RecentlyAvailable.
var recent struct {
	sync.Mutex
	bytes int64
	at    time.Time
}

// RecentlyAvailable is [Available] as of the last second. It is for work that is
// quicker than reading the files, and too small to change the figure.
func RecentlyAvailable() int64 {
	recent.Lock()
	defer recent.Unlock()
	if time.Since(recent.at) > time.Second {
		recent.bytes, recent.at = Available(), time.Now()
	}
	return recent.bytes
}
