package convex

import (
	"fmt"
	"math"
)

// shape is a set whose coordinates cannot be projected apart. To add one,
// implement this interface and give it a constructor in package kernel. A case in
// repeated.projectLanes makes many small copies of it fast.
type shape interface {
	// Set projects one block on the calling goroutine. dst may be x.
	Set
	// Geometry takes one block.
	Geometry
	// search returns the state for projecting one long block in shards.
	search() Coupled
}

// sized is a set that has one dimension only.
type sized interface{ dim() int }

// anyDim stands for the dimension of a set that has none of its own.
const anyDim = -1

func checkLengths(dst, x []float64, dim int) {
	if len(dst) != len(x) || dim != anyDim && len(x) != dim {
		panic("kernel: slice length mismatch")
	}
}

// bounded is the part of Geometry that bounded sets share.
type bounded struct{}

// Recede implements Geometry.
func (bounded) Recede(v []float64, _ int) { clear(v) }

func checkRadius(radius float64) error {
	switch {
	case radius < 0:
		return fmt.Errorf("the set is empty: its radius is %v", radius)
	case !(radius <= math.MaxFloat64):
		return fmt.Errorf("the radius is %v; it must be finite", radius)
	}
	return nil
}

// origin is the set {0}. Unlike the bounds of a box, it cannot be edited.
type origin struct{ Interval }

// withRadius returns set, or the origin if that is all that it holds.
func withRadius(set Set, radius float64) (Set, error) {
	if err := checkRadius(radius); err != nil {
		return nil, err
	}
	if radius == 0 {
		return origin{}, nil
	}
	return set, nil
}
