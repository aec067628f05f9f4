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

func TestMoveAndReleaseLeaveTheirNeighboursAlone(t *testing.T) {
	all := slices.Repeat([]int32{7}, smallest+5000)
	moved := Move(all[3:len(all)-3], len(all))
	if rim := slices.Concat(all[:3], all[len(all)-3:]); len(moved) != len(all)-6 || slices.Min(moved) != 7 || slices.Min(rim) != 7 {
		t.Errorf("got %d values from %d on, between %v", len(moved), slices.Min(moved), rim)
	}
}
