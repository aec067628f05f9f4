package huge

import (
	"runtime"
	"slices"
	"testing"
)

func TestRecycledMemoryReadsAsZeros(t *testing.T) {
	for round := range 6 {
		s := Make[int32](5, smallest/4+1001-round)
		if len(s) != 5 || cap(s) != smallest/4+1001-round {
			t.Fatalf("got the length %d and the capacity %d", len(s), cap(s))
		}
		if s = s[:cap(s)]; slices.Max(s) != 0 {
			t.Fatalf("round %d has found old values", round)
		}
		for i := range s {
			s[i] = 0x7f7f7f7f
		}
		runtime.GC()
	}
}
