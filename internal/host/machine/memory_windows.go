package machine

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

var globalMemoryStatusEx = windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")

// memoryStatus is Windows's MEMORYSTATUSEX.
type memoryStatus struct {
	length      uint32
	_           uint32
	total, free uint64
	_           [5]uint64
}

// physicalMemory returns the machine's bytes, or 0, and the free ones, or -1.
func physicalMemory() (total, free int64) {
	status := memoryStatus{length: uint32(unsafe.Sizeof(memoryStatus{}))}
	if ok, _, _ := globalMemoryStatusEx.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return 0, -1
	}
	return int64(status.total), int64(status.free)
}
