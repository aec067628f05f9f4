package accuracy

import (
	"math"

	"github.com/varineq/varineq/internal/engine"
)

// A soft region of a mesh adds nothing to the sums of a stiff one beside it. So the
// single unknowns of the PlainPart whose terms are far below its peak are sorted into
// bands, and each band is held to its own load.
const (
	bandCount = 4
	bandWidth = 1e-3
	// A band may be a mere fringe that has next to no load. So that counts as at
	// least leastBandShare of its terms, and errors of a few ulps always pass.
	leastBandShare, bandUlps = 1e-4, 50
)

// addToBand sorts in unknown i, whose terms are a share of the peak.
func (l *lane) addToBand(i int, share, size float64, rises bool) {
	band := 0
	for edge := bandWidth * bandWidth; share < edge && band < bandCount-1; edge *= bandWidth {
		band++
	}
	l.kinds[i] += kind(band+1) * bandUnit
	l.bands[band].add(size*size, 1, share)
	l.bands[band].worst.include(size, i, rises)
}

func (j *Judge) hasBands() bool {
	var errors float64
	for _, s := range j.bands {
		errors += s.errors
	}
	return j.e.MaxOf(errors) > 0
}

func (j *Judge) judgeBands(a *Assessment) {
	for i := range j.bands {
		s := &j.bands[i]
		if s.share(j.e); s.load > 0 {
			share := min(max(math.Sqrt(s.load/s.terms), leastBandShare), 1)
			s.judge(j.e, max(groupSlack*j.tol*share, bandUlps*engine.Epsilon), a)
		}
	}
}
