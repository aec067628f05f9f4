package machine

import "golang.org/x/sys/unix"

// physicalMemory returns the machine's bytes, or 0, and the free ones, or -1.
func physicalMemory() (total, free int64) {
	size, _ := unix.SysctlUint64("hw.memsize")
	percentFree, err := unix.SysctlUint32("kern.memorystatus_level")
	if err != nil || size == 0 {
		return int64(size), -1
	}
	return int64(size), int64(size) / 100 * int64(percentFree)
}
