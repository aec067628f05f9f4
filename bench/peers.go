package bench

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// peerWorkers is how many cores we and the peers get, unless a row says otherwise.
const peerWorkers = 2

// race collects our times beside the peers'.
type race struct {
	workshop
	table Table
	// shrink divides the sizes, for tests.
	shrink int
}

// heats are the groups of rows, by the names that select them.
var heats = []struct {
	name string
	run  func(r *race) error
}{
	{"stencil", (*race).stencil}, {"diagonals", (*race).diagonals}, {"scattered", (*race).scattered},
	{"iterations", (*race).iterations}, {"dense", (*race).dense}, {"cache", (*race).denseInCache},
	{"simplex", (*race).simplex}, {"clamp", (*race).clamp}, {"solve", (*race).wholeSolve},
	{"factor", (*race).factorization}, {"transport", (*race).transport}, {"contact", (*race).contact}, {"grains", (*race).grains},
	{"membrane", (*race).membrane}, {"mesh", (*race).mesh}, {"rock", (*race).rock}, {"beam", (*race).beam},
	{"geometric", (*race).geometric}, {"grids", (*race).grids},
}

// Peers measures varineq beside other software, and checks that the results agree.
// A peer that is not installed is named with its install command. only selects
// among stencil, diagonals, scattered, iterations, dense, cache, simplex, clamp, solve, factor, transport, contact,
// grains, membrane, mesh, rock, beam, geometric and grids, or is empty for all, which takes some minutes.
func Peers(only []string) (Table, error) { return runPeers(only, 1) }

func runPeers(only []string, shrink int) (t Table, err error) {
	var names []string
	for _, heat := range heats {
		names = append(names, heat.name)
	}
	for _, name := range only {
		if !slices.Contains(names, name) {
			return t, fmt.Errorf("unknown comparison %q; the comparisons are %s", name, strings.Join(names, ", "))
		}
	}
	r := &race{shrink: shrink, table: Table{
		Title:   "Beside peers on " + hardware(),
		Columns: []string{"work", "varineq", "peer", "its time", "ours over its", "target"},
		Notes:   []string{fmt.Sprintf("Times are medians, on %d cores unless the row says otherwise. SciPy, gonum and Condat's algorithm can use only one.", peerWorkers)},
	}}
	r.workshop, err = newWorkshop()
	defer os.RemoveAll(r.dir)
	for _, heat := range heats {
		if err == nil && (len(only) == 0 || slices.Contains(only, heat.name)) {
			debug.FreeOSMemory()
			err = heat.run(r)
		}
	}
	return r.table, err
}

// entry is our side of a comparison.
type entry struct {
	work    string
	seconds float64
	// target is the largest ratio of our time to the peer's that meets it, or 0.
	target float64
}

func (r *race) record(ours entry, peer string, seconds float64) {
	ratio := ours.seconds / seconds
	r.table.add(ours.work, showTime(ours.seconds), peer, showTime(seconds), fmt.Sprintf("%.3f", ratio), verdict(ratio, ours.target))
}

func verdict(ratio, target float64) string {
	switch {
	case target == 0:
		return ""
	case ratio <= target:
		return fmt.Sprintf("≤ %v met", math.Round(1000*target)/1000)
	}
	return fmt.Sprintf("≤ %v missed", math.Round(1000*target)/1000)
}

func (r *race) recordMissing(ours entry, peer string, advice error) {
	r.table.add(ours.work, showTime(ours.seconds), peer, advice)
}

// against runs a driver, requires its result to be ours to a relative tolerance,
// and records each entry beside it.
func (r *race) against(d driver, threads int, want []float64, tolerance float64, entries ...entry) error {
	seconds, got, err := r.run(d, threads)
	if errors.Is(err, errMissing) {
		r.recordMissing(entries[0], d.name, err)
		return nil
	}
	if err == nil {
		err = crossCheck(d.name, got, want, tolerance)
	}
	for i := 0; i < len(entries) && err == nil; i++ {
		r.record(entries[i], d.name, seconds)
	}
	return err
}

// turns returns how often each side of a close race is timed.
func (r *race) turns() int { return max(5/r.shrink, 1) }

// alternate is against for a close race on a machine whose speed drifts. The
// sides take turns, and the turn with the median ratio is recorded.
func (r *race) alternate(d driver, threads int, want []float64, ours entry, measure func() (float64, error)) error {
	var times [][2]float64
	for range r.turns() {
		var err error
		if ours.seconds, err = measure(); err != nil {
			return err
		}
		theirs, got, err := r.run(d, threads)
		if errors.Is(err, errMissing) {
			r.recordMissing(ours, d.name, err)
			return nil
		}
		if err := cmp.Or(err, crossCheck(d.name, got, want, roundingTolerance)); err != nil {
			return err
		}
		times = append(times, [2]float64{ours.seconds, theirs})
	}
	r.recordMedian(ours, d.name, times)
	return nil
}

// recordMedian records the pair of our time and the peer's with the median ratio.
func (r *race) recordMedian(ours entry, peer string, times [][2]float64) {
	slices.SortFunc(times, func(a, b [2]float64) int { return cmp.Compare(a[0]/a[1], b[0]/b[1]) })
	ours.seconds = times[len(times)/2][0]
	r.record(ours, peer, times[len(times)/2][1])
}

func crossCheck(peer string, got, want []float64, tolerance float64) error {
	if len(got) != len(want) || !(floats.Distance(got, want, math.Inf(1)) <= tolerance*floats.Norm(want, math.Inf(1))) {
		return fmt.Errorf("the result of %s differs from ours", peer)
	}
	return nil
}
