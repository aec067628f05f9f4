package huge

import (
	"os"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// untouched returns size bytes of zeros. make would write them into recycled
// memory, at a page fault for each page. A strings.Builder leaves its memory as it
// finds it, and MADV_DONTNEED makes that read as zeros for nothing.
func untouched(size int) []byte {
	var b strings.Builder
	b.Grow(size)
	b.WriteByte(0)
	memory := unsafe.Slice(unsafe.StringData(b.String()), size)

	page := os.Getpagesize()
	head := int(-uintptr(unsafe.Pointer(&memory[0])) % uintptr(page))
	pages := memory[head:][:(size-head)/page*page]
	clear(memory[:head])
	clear(memory[head+len(pages):])
	if unix.Madvise(pages, unix.MADV_DONTNEED) != nil { // as for locked memory
		clear(pages)
	}
	_ = unix.Madvise(pages, unix.MADV_HUGEPAGE) // a failure is harmless
	return memory
}

func release(memory []byte) {
	page := os.Getpagesize()
	if head := int(-uintptr(unsafe.Pointer(unsafe.SliceData(memory))) % uintptr(page)); len(memory) >= head+page {
		_ = unix.Madvise(memory[head:][:(len(memory)-head)/page*page], unix.MADV_DONTNEED) // a failure is harmless
	}
}
