package factor

import "github.com/varineq/varineq/internal/ordering"

// Siblings are bundled if they have at least bundleRows rows and at most
// bundleWidth columns together, and if none is padded to more than bundlePadding
// times its rows.
const (
	bundleRows    = 12
	bundleWidth   = 48
	bundlePadding = 4
)

// amalgamate merges supernodes wherever the zeros that this stores cost less
// than handling them apart.
func (t *tree) amalgamate(meter *ordering.Meter) error {
	for i := range t.nodes {
		s := &t.nodes[i]
		work := 1
		for c := s.child; c != none; {
			next, spent := t.bundle(c)
			c, work = next, work+spent
		}
		t.mergeChildren(s)
		if meter.Spend(work) {
			return meter.Err()
		}
	}
	return nil
}

// mergeChildren merges into s the children for which that pays.
func (t *tree) mergeChildren(s *supernode) {
	c := s.child
	s.child = none
	for c != none {
		child := &t.nodes[c]
		next := child.sibling
		if totalCost(s.width+child.width, s.below) < totalCost(s.width, s.below)+totalCost(child.width, child.below) {
			t.merge(s, child)
		} else {
			t.adopt(s, c, c)
		}
		c = next
	}
}

// merge gives s the columns of other, before its own, and the children of other.
func (t *tree) merge(s, other *supernode) {
	t.nextColumn[other.last], s.first = s.first, other.first
	s.width += other.width
	t.adopt(s, other.child, other.lastChild)
}

// bundle merges the supernode c with the narrow siblings that follow it, if they
// share enough rows. The columns of a dense block of constraints are of this
// kind: none is the parent of another, and one by one they would be slow. It
// returns the first sibling that it has not dealt with, and its work.
func (t *tree) bundle(c int32) (next int32, work int) {
	s := &t.nodes[c]
	if s.below < bundleRows || s.sibling == none {
		return s.sibling, 1
	}
	t.stamp++
	start, end := len(t.rows), len(t.rows)
	width, fewest, apart := int32(0), s.below, 0.0
	for next = c; next != none && width+t.nodes[next].width <= bundleWidth; next = t.nodes[next].sibling {
		member := &t.nodes[next]
		for _, i := range t.rowsOf(member) {
			t.addRow(i)
		}
		work, fewest = work+int(member.below), min(fewest, member.below)
		if len(t.rows)-start > bundlePadding*int(fewest) {
			break
		}
		width, end, apart = width+member.width, len(t.rows), apart+totalCost(member.width, member.below)
	}
	if next == c {
		return s.sibling, 1
	}
	if below := int32(end - start); next != s.sibling && totalCost(width, below) < apart {
		for ; s.sibling != next; s.sibling = t.nodes[s.sibling].sibling {
			t.merge(s, &t.nodes[s.sibling])
		}
		s.rowStart, s.below, start = int64(start), below, end
	}
	t.rows = t.rows[:start]
	return next, work
}
