package multilevel

import "math"

// lift frees whole regions that F pulls off a bound on balance. It crosses the
// gaps at which a front stops, where a rough load makes the contact patchy.
func (m *newton) lift() {
	for _, m.side = range [2]float64{1, -1} {
		if bound := m.bound(); bound.isConstant() && math.IsInf(bound[0], 0) {
			continue
		}
		if held, _ := m.loop.Sum((*newton).pullOff); held > 0 {
			m.hierarchy.NetForces(m.step)
			m.loop.Each((*newton).release)
		}
	}
}

func (m *newton) bound() entries {
	if m.side < 0 {
		return m.upper
	}
	return m.lower
}

// isHeld reports whether only F holds a fixed unknown at the bound on m.side.
func (m *newton) isHeld(i int) bool {
	return m.side*m.g[i] > 0 && m.lower.at(i) < m.upper.at(i) && m.a.Diagonal(i) > 0
}

// pullOff stores in step the forces on the unknowns at that bound, with those that
// pull them off it positive. It returns how many are held.
func (m *newton) pullOff(lo, hi int) (held, _ float64) {
	bound := m.bound()
	for i := lo; i < hi; i++ {
		if m.step[i] = 0; m.x[i] != bound.at(i) {
			continue
		}
		if m.fixed[i] && m.isHeld(i) {
			held++
		} else if m.fixed[i] {
			continue
		}
		m.step[i] = -m.side * m.g[i]
	}
	return held, 0
}

func (m *newton) release(lo, hi int) {
	for i := lo; i < hi; i++ {
		if m.fixed[i] && m.step[i] > 0 && m.isHeld(i) {
			m.fixed[i] = false
		}
	}
}
