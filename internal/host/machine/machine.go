// Package machine reports on the memory and the cores that this process may use.
package machine

import (
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"
)

// PeakResident returns the most bytes that this process has had in memory, or 0
// where the system does not tell.
func PeakResident() int64 {
	kib, _ := numberAfter(readText("/proc/self/status"), "VmHWM:")
	return kib << 10
}

// ResetPeak makes PeakResident start again from the present, where it can.
func ResetPeak() {
	if file, err := os.OpenFile("/proc/self/clear_refs", os.O_WRONLY, 0); err == nil {
		_, _ = file.WriteString("5") // if this fails, the peak is an upper bound
		_ = file.Close()
	}
}

// system is the tree that holds /proc and /sys. Tests replace it.
var system = os.DirFS("/")

// readText returns what a file of the system holds, or "" if it cannot be read.
func readText(path string) string {
	text, _ := fs.ReadFile(system, strings.TrimPrefix(path, "/"))
	return string(text)
}

// numberAfter returns the integer that follows key at the start of a line, and
// whether there is one.
func numberAfter(text, key string) (number int64, found bool) {
	_, rest, _ := strings.Cut("\n"+text, "\n"+key)
	line, _, _ := strings.Cut(rest, "\n")
	number, err := strconv.ParseInt(strings.Trim(line, " \tkB"), 10, 64)
	return number, err == nil
}

// Bytes formats a size for people.
func Bytes(size float64) string {
	units := []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"}
	for size >= 1000 && len(units) > 1 {
		size, units = size/1024, units[1:]
	}
	return fmt.Sprintf("%.3g %s", size, units[0])
}
