// Package machine reports on the memory of the computer and of this process.
package machine

import (
	"fmt"
	"os"
	"strconv"
	"strings"
)

// assumedMemory stands in where the system does not tell.
const assumedMemory = 64 << 30

// Memory returns the bytes of memory that this process can have at most.
func Memory() int64 {
	total := physicalMemory()
	if total <= 0 {
		total = assumedMemory
	}
	for _, path := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		if limit := numberAfter(path, ""); limit > 0 {
			total = min(total, limit)
		}
	}
	return total
}

// PeakResident returns the most bytes that this process has had in memory, or 0
// where the system does not tell.
func PeakResident() int64 { return numberAfter("/proc/self/status", "VmHWM:") << 10 }

// ResetPeak makes PeakResident start again from the present, where it can.
func ResetPeak() {
	if file, err := os.OpenFile("/proc/self/clear_refs", os.O_WRONLY, 0); err == nil {
		_, _ = file.WriteString("5") // if this fails, the peak is an upper bound
		_ = file.Close()
	}
}

// numberAfter returns the integer that follows key in a file, or 0.
func numberAfter(path, key string) int64 {
	text, _ := os.ReadFile(path) // a missing file holds no key
	_, rest, _ := strings.Cut(string(text), key)
	fields := strings.Fields(rest)
	if len(fields) == 0 {
		return 0
	}
	number, _ := strconv.ParseInt(fields[0], 10, 64)
	return number
}

// Bytes formats a size for people.
func Bytes(size float64) string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"}
	for size >= 1000 && len(units) > 1 {
		size, units = size/1024, units[1:]
	}
	return fmt.Sprintf("%.3g %s", size, units[0])
}
