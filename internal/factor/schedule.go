package factor

import (
	"cmp"
	"slices"
	"sync/atomic"
)

const (
	// parallelCost is the least cost of a factorization that is shared among workers.
	parallelCost = 500e3
	// jobCost is the least cost that repays a job of its own.
	jobCost = 30e3
	// subtreesPerWorker is roughly how many whole subtrees each worker gets.
	subtreesPerWorker = 16
)

// job is a run of panels that one worker computes.
type job struct {
	first, end int32
	done       atomic.Bool
}

// schedule divides the panels into jobs: whole subtrees at the bottom of the tree,
// and single panels at its top, where one is updated while the last is finished.
type schedule struct {
	jobs  []job
	jobOf []int32
	// queue lists each job after all that it needs, so that no wait is endless.
	queue []int32
}

func newSchedule(a *Analysis, workers int) schedule {
	if workers == 1 {
		return schedule{jobs: []job{{end: int32(len(a.panels))}}, queue: []int32{0}}
	}
	s := schedule{jobOf: make([]int32, len(a.panels))}
	s.cut(a, workers)
	// A job's level is the longest chain of jobs below it. Jobs of one level are independent.
	level := make([]int32, len(s.jobs))
	for i, j := range s.jobOf {
		if parent := a.parent(i); parent != none && s.jobOf[parent] != j {
			level[s.jobOf[parent]] = max(level[s.jobOf[parent]], level[j]+1)
		}
	}
	s.queue = make([]int32, len(s.jobs))
	for j := range s.queue {
		s.queue[j] = int32(j)
	}
	slices.SortStableFunc(s.queue, func(i, j int32) int { return cmp.Compare(level[i], level[j]) })
	return s
}

// scheduleBytes bounds what a schedule for several workers allocates.
func (a *Analysis) scheduleBytes() int64 {
	const perPanel, perJob = 20, 80
	panels := int64(len(a.panels))
	return perPanel*panels + perJob*min(panels, 1+int64(2*a.Cost/jobCost))
}

// cut makes the jobs.
func (s *schedule) cut(a *Analysis, workers int) {
	own, subtree, total := make([]float64, len(a.panels)), make([]float64, len(a.panels)), 0.0
	for i := range a.panels {
		own[i] = factorCost(a.panels[i].width, a.panels[i].below)
		subtree[i], total = subtree[i]+own[i], total+own[i]
		if parent := a.parent(i); parent != none {
			subtree[parent] += subtree[i]
		}
	}
	limit := max(jobCost, total/float64(subtreesPerWorker*workers))
	// A piece is a largest subtree within the limit, or a panel above those.
	first, pending := 0, 0.0
	for i := range a.panels {
		if parent := a.parent(i); parent != none && subtree[parent] <= limit {
			continue
		}
		cost := subtree[i]
		if cost > limit {
			cost = own[i]
		}
		if first == 0 || pending >= jobCost || cost >= jobCost {
			s.jobs, pending = append(s.jobs, job{first: int32(first)}), 0
		}
		for ; first <= i; first++ {
			s.jobOf[first] = int32(len(s.jobs) - 1)
		}
		s.jobs[len(s.jobs)-1].end, pending = int32(first), pending+cost
	}
}

// parent returns the first panel that panel i updates, or none.
func (l *layout) parent(i int) int32 {
	p := &l.panels[i]
	if p.below == 0 {
		return none
	}
	return l.panelOf[l.rows[p.rowStart]]
}
