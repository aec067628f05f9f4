package factor

import (
	"math"
	"slices"

	"github.com/varineq/varineq/internal/ordering"
)

// panelWidth is the most columns of a panel. A tile of that depth fits the
// first-level cache.
const panelWidth = 128

// slabValues is the most values that are allocated at once, unless one panel has
// more. Clearing gigabytes in one piece would take too long to be interrupted.
const slabValues = 1 << 22

// panel is a run of columns of one supernode. Its block of L is dense and stored
// by columns: a square whose diagonal holds D, and then the rows below. The block
// of Uᵀ follows in the same form, unless the matrix is symmetric.
type panel struct {
	rowStart            int64
	slab, valueStart    int32
	first, width, below int32
}

func (p *panel) height() int { return int(p.width + p.below) }
func (p *panel) size() int   { return p.height() * int(p.width) }

// update says that the rows of a source panel, from the one numbered first below
// its square, start with columns of the target.
type update struct{ source, first int32 }

// entry says that the matrix's value number from belongs at offset to of a panel.
type entry struct{ from, to int32 }

// layout says where everything is stored, and what each panel is computed from.
// Rows and columns are numbered by their place in order.
type layout struct {
	order  []int32
	panels []panel
	// rows holds the sorted rows below each panel.
	rows    []int32
	panelOf []int32
	updates grouped[update]
	entries grouped[entry]

	// slabs holds the values in each slab, and values is their sum.
	slabs  []int
	values int64
	// tallest and widest bound each panel.
	tallest, widest int
}

func (l *layout) rowsOf(p *panel) []int32 { return l.rows[p.rowStart:][:p.below] }

// grouped holds a list for each panel. It is built by counting every item, then
// calling allocate, and then adding every item.
type grouped[T any] struct {
	start []int
	items []T
}

func newGrouped[T any](groups int) grouped[T] { return grouped[T]{start: make([]int, groups+2)} }

func (g *grouped[T]) count(group int32) { g.start[group+2]++ }

func (g *grouped[T]) allocate() {
	for i := 1; i < len(g.start); i++ {
		g.start[i] += g.start[i-1]
	}
	g.items = make([]T, g.start[len(g.start)-1])
}

func (g *grouped[T]) add(group int32, item T) {
	g.items[g.start[group+1]] = item
	g.start[group+1]++
}

func (g *grouped[T]) of(group int) []T { return g.items[g.start[group]:g.start[group+1]] }

// layOut numbers the supernodes in postorder and cuts them into panels. It uses up t.
func (a *Analysis) layOut(t *tree, meter *ordering.Meter) error {
	n := len(t.order)
	nodes := t.postorder()
	a.order, a.panelOf = make([]int32, 0, n), make([]int32, n)
	renumbered := t.mark
	panels, rows := 0, 0
	for _, i := range nodes {
		s := &t.nodes[i]
		for j, k := s.first, int32(0); k < s.width; j, k = t.nextColumn[j], k+1 {
			renumbered[j], a.order = int32(len(a.order)), append(a.order, t.order[j])
		}
		panels += int(s.width+panelWidth-1) / panelWidth
		rows += int(max(s.width-panelWidth, 0) + s.below)
	}
	a.panels, a.rows = make([]panel, 0, panels), make([]int32, 0, rows)
	for _, i := range nodes {
		s := &t.nodes[i]
		a.addPanels(renumbered[s.first], s.width, t.rowsOf(s), renumbered)
		if meter.Spend(4 + int(s.width) + 3*int(s.below)) {
			return meter.Err()
		}
	}
	if int64(a.sides)*int64(a.tallest)*int64(a.widest) > math.MaxInt32 {
		return ErrTooLarge
	}
	a.listUpdates(meter)
	a.listEntries(meter)
	return meter.Err()
}

// postorder lists each subtree in one run that ends in its root.
func (t *tree) postorder() []int32 {
	list := make([]int32, 0, len(t.nodes))
	var path []int32
	for i := t.root; i != none || len(path) > 0; {
		for ; i != none; i = t.nodes[i].child {
			path = append(path, i)
		}
		i, path = path[len(path)-1], path[:len(path)-1]
		list, i = append(list, i), t.nodes[i].sibling
	}
	return list
}

// addPanels adds those of one supernode, which share the ends of one list of rows.
func (a *Analysis) addPanels(first, width int32, rows, renumbered []int32) {
	end := first + width
	for j := first + panelWidth; j < end; j++ {
		a.rows = append(a.rows, j)
	}
	for _, i := range rows {
		a.rows = append(a.rows, renumbered[i])
	}
	slices.Sort(a.rows[len(a.rows)-len(rows):])
	for ; first < end; first += panelWidth {
		p := panel{first: first, width: min(panelWidth, end-first)}
		p.below = end - first - p.width + int32(len(rows))
		p.rowStart = int64(len(a.rows)) - int64(p.below)
		for j := range p.width {
			a.panelOf[first+j] = int32(len(a.panels))
		}
		p.slab, p.valueStart = a.reserve(a.sides * p.size())
		a.panels = append(a.panels, p)
		a.tallest, a.widest = max(a.tallest, p.height()), max(a.widest, int(p.width))
	}
}

// reserve finds a place for so many values.
func (l *layout) reserve(size int) (slab, start int32) {
	last := len(l.slabs) - 1
	if last < 0 || l.slabs[last]+size > slabValues {
		l.slabs, last = append(l.slabs, 0), last+1
	}
	start = int32(l.slabs[last])
	l.slabs[last] += size
	l.values += int64(size)
	return int32(last), start
}

func (l *layout) listUpdates(meter *ordering.Meter) {
	each := func(do func(target int32, u update)) {
		for source := range l.panels {
			rows, last := l.rowsOf(&l.panels[source]), int32(none)
			for k, i := range rows {
				if target := l.panelOf[i]; target != last {
					do(target, update{int32(source), int32(k)})
					last = target
				}
			}
			if meter.Spend(1 + len(rows)/2) {
				return
			}
		}
	}
	l.updates = newGrouped[update](len(l.panels))
	each(func(target int32, _ update) { l.updates.count(target) })
	l.updates.allocate()
	each(l.updates.add)
}

func (a *Analysis) listEntries(meter *ordering.Meter) {
	place := inverse(a.order)
	each := func(do func(k int, i, j int32)) {
		for row, i := range place {
			for k := a.start[row]; k < a.start[row+1]; k++ {
				do(int(k), i, place[a.col[k]])
			}
			if meter.Spend(1 + 2*int(a.start[row+1]-a.start[row])) {
				return
			}
		}
	}
	a.entries = newGrouped[entry](len(a.panels))
	each(func(_ int, i, j int32) { a.entries.count(a.panelOf[min(i, j)]) })
	a.entries.allocate()
	// An entry gets the offset of its column first, and that of its row once the
	// panel's rows are located.
	rowOf := make([]int32, len(a.col))
	each(func(k int, i, j int32) {
		target := a.panelOf[min(i, j)]
		p := &a.panels[target]
		to := int(min(i, j)-p.first) * p.height()
		if i < j {
			to += (a.sides - 1) * p.size()
		}
		rowOf[k] = max(i, j)
		a.entries.add(target, entry{int32(k), int32(to)})
	})
	where := place
	for target := range a.panels {
		entries := a.entries.of(target)
		if meter.Spend(1 + len(entries) + int(a.panels[target].below)/4) {
			return
		}
		a.locate(&a.panels[target], where)
		for k, e := range entries {
			entries[k].to += where[rowOf[e.from]]
		}
	}
}

// locate stores in where the position that each row of p has in its columns.
func (l *layout) locate(p *panel, where []int32) {
	for k := range p.width {
		where[p.first+k] = k
	}
	for k, i := range l.rowsOf(p) {
		where[i] = p.width + int32(k)
	}
}
