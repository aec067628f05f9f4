//go:build !darwin && !windows

package machine

// physicalMemory returns the machine's bytes, or 0, and the free ones, or -1.
func physicalMemory() (total, free int64) {
	info := readText("/proc/meminfo")
	total, _ = numberAfter(info, "MemTotal:")
	if free, known := numberAfter(info, "MemAvailable:"); known {
		return total << 10, free << 10
	}
	return total << 10, -1
}
