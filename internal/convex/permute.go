package convex

import "slices"

// MovableBlock returns the size of the blocks of a set that stays of its kind when
// those are put in another order, and else 0.
func MovableBlock(pieces []Piece) int {
	if len(pieces) == 1 {
		switch local := pieces[0].Local.(type) {
		case Interval, *Box:
			return 1
		case *repeated:
			return local.size
		}
	}
	return 0
}

// Permute makes dst the piece src with coordinate order[i] in place i. The order
// must keep the blocks whole. dst must be empty or come from an earlier call, whose
// memory it reuses.
func Permute(dst, src *Piece, order []int32) {
	last := dst.Local
	switch *dst = *src; from := src.Local.(type) {
	case *Box:
		box, ok := last.(*Box)
		if !ok {
			box = &Box{slices.Clone(from.lower), slices.Clone(from.upper)}
		}
		for place, i := range order {
			box.lower[place], box.upper[place] = from.lower[i], from.upper[i]
		}
		dst.Local = box
	case *repeated:
		if from.mu == nil {
			return
		}
		cones, ok := last.(*repeated)
		if !ok || cones.mu == nil {
			cones = &repeated{shape: from.shape, size: from.size, mu: slices.Clone(from.mu)}
		}
		for k := range cones.mu {
			cones.mu[k] = from.mu[int(order[k*from.size])/from.size]
		}
		dst.Local = cones
	}
}
