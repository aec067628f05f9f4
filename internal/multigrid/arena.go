package multigrid

import (
	"sync"
	"unsafe"

	"github.com/varineq/varineq/internal/host/huge"
)

// Slabs double in size between these bounds, in words.
const smallestSlab, largestSlab = 1 << 12, 1 << 22

// arena cuts the arrays of chunks from a few long slabs. Those lie on huge pages,
// which spares most of the page faults of set-up. It is safe for concurrent use.
type arena struct {
	mutex sync.Mutex
	free  []int64
	words int // handed out so far
}

func (a *arena) bytes() int64 {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return 8 * int64(a.words)
}

// element is a type without pointers that is aligned to at most a word.
type element interface {
	bool | int | int32 | uint32 | float64 | extent | weight | slot
}

// keep returns a copy of s in the arena.
func keep[T element](a *arena, s []T) []T {
	words := wordsFor[T](len(s))
	a.mutex.Lock()
	if len(a.free) < words {
		size := max(min(max(2*a.words, smallestSlab), largestSlab), words)
		a.free = huge.Make[int64](size, size)
	}
	kept := view[T](a.free, len(s))
	a.free, a.words = a.free[words:], a.words+words
	a.mutex.Unlock()
	copy(kept, s)
	return kept
}

// zeros is make([]T, n), on huge pages.
func zeros[T element](n int) []T {
	words := wordsFor[T](n)
	return view[T](huge.Make[int64](words, words), n)
}

// wordsFor leaves a word to spare, so that no slice ends where its slab does.
func wordsFor[T element](n int) int { return n*int(unsafe.Sizeof(*new(T)))/8 + 1 }

func view[T element](words []int64, n int) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(words))), n)
}

// at returns the address of entry i from base on, without a bounds check.
func at[T any, I int | int32 | uint32](base *T, i I) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(base), int(i)*int(unsafe.Sizeof(*base))))
}
