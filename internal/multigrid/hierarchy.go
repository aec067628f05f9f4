package multigrid

import (
	"errors"
	"math"
	"runtime/debug"
	"slices"

	"github.com/varineq/varineq/internal/host/pool"
)

// The errors of Build. Only after ErrStopped can it go on.
var (
	ErrDiagonal   = errors.New("multigrid: a diagonal entry is not positive")
	ErrSkew       = errors.New("multigrid: the matrix is too far from symmetric")
	ErrCoarsening = errors.New("multigrid: the matrix does not coarsen")
	ErrMemory     = errors.New("multigrid: the levels do not fit in memory")
	ErrStopped    = errors.New("multigrid: stopped")
)

const (
	// A level with at most directNodes nodes, or directRows rows, is factored.
	directNodes, directRows = 64, 128
	// A coarse level has at most these shares of the rows and the entries of its
	// finer one, and forming it reads at most maxGalerkinWork times those entries.
	maxRowShare, maxEntryShare, maxGalerkinWork = 0.75, 1.5, 200.0
	// A level is visited twice if it has at most this share of the entries before.
	revisitShare = 1 / 3.0
	// Sweeps that must be damped below leastRelaxation no longer smooth.
	leastRelaxation = 0.4
	// A smoothed prolongator doubles the skew at each level, until the sweeps diverge.
	// A plain one keeps an upwind matrix upwind, and takes over at mostSmoothedSkew.
	mostSmoothedSkew = 0.6
	// From hugeRows on, the scraps of set-up are returned to the system at once.
	hugeRows = 1 << 23
)

// Hierarchy is a matrix with its coarse levels. It is not safe for concurrent use.
type Hierarchy struct {
	team      team
	source    Source
	bandwidth int

	levels []*level
	// modes are those of the finest level, and frontier those of the coarsest while
	// there are more levels to come.
	modes, frontier Modes
	search          search
	built           bool
}

// New returns a hierarchy that is still to be built. No entry of src is further
// than bandwidth from the diagonal. It finds the modes itself if there are none.
func New(src Source, bandwidth int, modes Modes, workers *pool.Pool) *Hierarchy {
	return &Hierarchy{team: team{Pool: workers}, source: src, bandwidth: bandwidth, modes: modes}
}

// Build makes the levels within about memory bytes. It polls stop as it works,
// and a later call goes on from the last step that was completed.
func (h *Hierarchy) Build(memory int64, stop func() bool) error {
	if h.built {
		return nil
	}
	return h.team.attempt(stop, func() (err error) {
		for !h.built && err == nil {
			switch {
			case h.levels == nil:
				err = h.begin()
			case h.frontier.Count > 0:
				if err = h.extend(memory); err != nil && h.retreat() {
					err = nil
				}
			case !h.improveModes():
				h.finish()
			}
			// The collector would let those scraps double the peak memory.
			if n, _ := h.source.Dims(); n >= hugeRows && (len(h.levels) <= 2 || h.built) {
				debug.FreeOSMemory()
			}
		}
		return err
	})
}

// begin makes the finest level.
func (h *Hierarchy) begin() error {
	a, err := copySource(h.source, h.bandwidth, &h.team)
	if err != nil {
		return err
	}
	fine := newLevel(a)
	if fine.relaxation < leastRelaxation {
		return ErrSkew
	}
	h.modes, h.search = firstModes(a, h.modes)
	h.levels, h.frontier = []*level{fine}, h.modes
	return nil
}

// extend adds a level, or makes the last one the coarsest.
func (h *Hierarchy) extend(memory int64) error {
	l, modes := h.levels[len(h.levels)-1], h.frontier
	if l.a.n <= max(directRows, directNodes*modes.Block) {
		l.factors, l.visits, h.frontier = newDenseLU(l.a.n), 1, Modes{}
		l.factors.factor(l.a, l.fixed)
		return nil
	}
	if h.search.rough {
		modes = l.relaxed(modes)
	}
	coarseModes, entries, err := l.chooseProlongator(modes, memory-h.Bytes())
	if errors.Is(err, ErrCoarsening) && l.finer != nil {
		h.frontier = Modes{} // the smoother alone must do here
		return nil
	} else if err != nil {
		return err
	}
	c := newLevel(l.galerkin(int(entries) / l.p.coarse))
	c.x, c.b, c.r = zeros[float64](c.a.n), zeros[float64](c.a.n), zeros[float64](c.a.n)
	if float64(c.a.entries) <= revisitShare*float64(l.a.entries) {
		c.visits = 2
	}
	if l.coarser, c.finer = c, l; l.finer == nil {
		h.modes = modes
	}
	h.levels, h.frontier = append(h.levels, c), coarseModes
	return nil
}

func (h *Hierarchy) finish() {
	fine := h.levels[0]
	fine.switched, fine.chunkSwitched = zeros[bool](fine.a.n), make([]bool, fine.a.count())
	if h.built, h.search.earlier = true, (Modes{}); h.modes.Count > 1 {
		h.modes.Values = nil
	} else if h.search.constant {
		h.modes.Values = []float64{1}
	}
}

// chooseProlongator gives l a smoothed prolongator, or a plain one if that would
// make the coarse matrix unstable, too dense or too large for memory. It returns
// about how many entries that matrix has.
func (l *level) chooseProlongator(modes Modes, memory int64) (coarse Modes, entries float64, err error) {
	l.p, l.workspaces = nil, nil
	g := couplingsFor(l.a, modes)
	of, count := g.aggregate()
	if count == 0 || float64(count*modes.Count) > maxRowShare*float64(l.a.n) {
		return Modes{}, 0, ErrCoarsening
	}
	t, coarse := fit(l.a, modes, of, count)
	smoothed := t.filtered(g)
	if !modes.isScalar() {
		smoothed = t.jacobi(l.a)
	}
	makers := []rowMaker{smoothed, t.plain}
	if l.skew > mostSmoothedSkew {
		makers = makers[1:]
	}
	for _, makeRow := range makers {
		p := newProlongator(l.a, t, makeRow, memory)
		if p == nil {
			return Modes{}, 0, ErrMemory
		}
		l.p, l.workspaces = p, newLender(l.a.team, p.workspaceFor(l.a))
		entries, work := l.sampleGalerkin()
		if fine := float64(l.a.entries); entries > maxEntryShare*fine || work > maxGalerkinWork*fine {
			l.p, l.workspaces = nil, nil
			continue
		}
		if p.bytes()+int64(entryBytes*entries)+coarseRowBytes*int64(p.coarse) > memory {
			return Modes{}, 0, ErrMemory
		}
		return coarse, entries, nil
	}
	return Modes{}, 0, ErrCoarsening
}

// skewOf samples the largest sum over a row of a's skew part, relative to the diagonal.
func skewOf(a *Matrix) float64 {
	const samples, longest = 257, 512
	worst := 0.0
	for k := range samples {
		i, skew := (2*k+1)*a.n/(2*samples), 0.0
		offsets, val := a.Row(i)
		// Searching for the mirror images makes long rows dear, so fewer are taken.
		if k%(len(offsets)/16+1) != 0 {
			continue
		}
		for k, offset := range offsets[:min(len(offsets), longest)] {
			j, mirror := i+int(offset), 0.0
			back, values := a.Row(j)
			if place := slices.Index(back, -offset); place >= 0 {
				mirror = values[place]
			}
			if scale := math.Sqrt(a.Diagonal(i)) * math.Sqrt(a.Diagonal(j)); scale > 0 {
				skew += math.Abs(val[k]-mirror) / 2 / scale
			}
		}
		worst = max(worst, skew)
	}
	return worst
}

// The memory of an entry of a Matrix, and that of the marks and vectors of a row.
const entryBytes, fineRowBytes, coarseRowBytes = 12, 3, 2 + 3*8

// Bytes returns about how much memory the levels take.
func (h *Hierarchy) Bytes() int64 {
	total := 8 * int64(len(h.modes.Values))
	for _, l := range h.levels {
		if total += l.a.bytes(); l.p != nil {
			total += l.p.bytes()
		}
		if l.finer == nil {
			total += fineRowBytes * int64(l.a.n)
		} else {
			total += coarseRowBytes * int64(l.a.n)
		}
	}
	return total
}

// Sizes returns the rows and the entries of each level, the finest first.
func (h *Hierarchy) Sizes() (rows, entries []int) {
	for _, l := range h.levels {
		rows, entries = append(rows, l.a.n), append(entries, l.a.entries)
	}
	return rows, entries
}

// Matrix returns that of the finest level.
func (h *Hierarchy) Matrix() *Matrix { return h.levels[0].a }

// Mode returns the slow mode of the finest level, or nil if it has several. A
// constant one has a single entry.
func (h *Hierarchy) Mode() []float64 { return h.modes.Values }

// Relaxation returns the ω with which Gauss-Seidel sweeps converge on the Matrix.
func (h *Hierarchy) Relaxation() float64 { return h.levels[0].relaxation }
