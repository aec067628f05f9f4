//go:build !darwin

package machine

func physicalMemory() int64 { return numberAfter("/proc/meminfo", "MemTotal:") << 10 }
