package huge

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// advise takes memory that is all zeros, as it still is after MADV_DONTNEED. A
// failure is harmless.
func advise(memory []byte) {
	page := os.Getpagesize()
	memory = memory[-uintptr(unsafe.Pointer(&memory[0]))%uintptr(page):]
	memory = memory[:len(memory)/page*page]
	_ = unix.Madvise(memory, unix.MADV_DONTNEED)
	_ = unix.Madvise(memory, unix.MADV_HUGEPAGE)
}
