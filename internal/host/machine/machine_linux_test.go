package machine

import (
	"runtime/debug"
	"slices"
	"strconv"
	"testing"
	"testing/fstest"
)

const gib = 1 << 30

func gibs(count int) string { return strconv.Itoa(count*gib) + "\n" }

// pretend makes a machine of 64 GiB, of which 48 are free, with these further files.
func pretend(t *testing.T, files map[string]string) {
	tree := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal:  67108864 kB\nMemFree:  1024 kB\nMemAvailable:  50331648 kB\n")}}
	for name, text := range files {
		tree[name] = &fstest.MapFile{Data: []byte(text)}
	}
	actual := system
	system = tree
	t.Cleanup(func() { system = actual; claimants.Store(nil) })
	debug.FreeOSMemory()
}

func wantGiB(t *testing.T, total, free int64) {
	t.Helper()
	// Available also counts the little that this process's heap has kept.
	if gotTotal, gotFree := Memory(), Available(); gotTotal != total*gib || gotFree < free*gib || gotFree > free*gib+gib/16 {
		t.Errorf("%s of %s are free, want %d of %d GiB", Bytes(float64(gotFree)), Bytes(float64(gotTotal)), free, total)
	}
}

var slurmJob = map[string]string{
	"proc/self/cgroup":                            "0::/slurm/job_1/task_0\n",
	"sys/fs/cgroup/slurm/memory.max":              gibs(32),
	"sys/fs/cgroup/slurm/job_1/memory.max":        gibs(8),
	"sys/fs/cgroup/slurm/job_1/memory.current":    gibs(7),
	"sys/fs/cgroup/slurm/job_1/memory.stat":       "anon 5\ninactive_file " + gibs(1) + "active_file " + gibs(2),
	"sys/fs/cgroup/slurm/job_1/task_0/memory.max": "max\n",
}

func TestMemoryKeepsToEveryCgroup(t *testing.T) {
	for name, test := range map[string]struct {
		files       map[string]string
		total, free int64
	}{
		"no cgroup":               {nil, 64, 48},
		"a container's root":      {map[string]string{"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": gibs(2)}, 2, 2},
		"version 2, with a cache": {slurmJob, 8, 4},
		"a fuller ancestor": {map[string]string{
			"proc/self/cgroup":               "0::/a/b\n",
			"sys/fs/cgroup/a/memory.max":     gibs(16),
			"sys/fs/cgroup/a/memory.current": gibs(15),
			"sys/fs/cgroup/a/b/memory.max":   gibs(8),
		}, 8, 1},
		"throttled": {map[string]string{"proc/self/cgroup": "0::/user.slice\n", "sys/fs/cgroup/user.slice/memory.high": gibs(3)}, 64, 3},
		"version 1": {map[string]string{
			"proc/self/cgroup": "5:cpu:/other\n4:hugetlb,memory:/job/step\n0::/\n",
			"sys/fs/cgroup/memory/other/memory.limit_in_bytes":    gibs(1),
			"sys/fs/cgroup/memory/job/memory.limit_in_bytes":      gibs(6),
			"sys/fs/cgroup/memory/job/memory.usage_in_bytes":      gibs(5),
			"sys/fs/cgroup/memory/job/memory.stat":                "inactive_file 0\ntotal_inactive_file " + gibs(1),
			"sys/fs/cgroup/memory/job/step/memory.limit_in_bytes": "9223372036854771712\n",
		}, 6, 2},
		"a subtree mounted elsewhere": {map[string]string{
			"proc/self/cgroup":                  "4:memory:/docker/1/job\n",
			"proc/self/mountinfo":               "35 31 0:32 /docker/1 /cgroups rw shared:9 - cgroup cgroup rw,memory\n",
			"cgroups/job/memory.limit_in_bytes": gibs(5),
		}, 5, 5},
	} {
		t.Run(name, func(t *testing.T) {
			pretend(t, test.files)
			wantGiB(t, test.total, test.free)
		})
	}
}

func TestRanksDivideOnlyTheMemoryThatTheyShare(t *testing.T) {
	pretend(t, slurmJob)
	Share(slices.Repeat(Claims(), 4))
	wantGiB(t, 2, 1)
	Share(append(Claims(), wholeMachine, "/sys/fs/cgroup/slurm", "/sys/fs/cgroup/slurm/job_2"))
	wantGiB(t, 8, 4)
}

func TestRanksDivideOnlyTheCoresThatTheyShare(t *testing.T) {
	pretend(t, nil)
	t.Setenv("GOMAXPROCS", "")
	low, high := []int{0, 1, 2, 3, 4, 5}, []int{6, 7, 8, 9, 10, 11}
	for name, test := range map[string]struct {
		ranks          [][]int
		maxProcs, want int
	}{
		"bound apart":      {[][]int{low, high}, 6, 6},
		"three to a group": {[][]int{low, low, low, high, high, high}, 6, 2},
		"oversubscribed":   {slices.Repeat([][]int{low}, 7), 6, 1},
		"under a quota":    {[][]int{low, low}, 4, 2},
	} {
		var claims []string
		for _, cores := range test.ranks {
			claims = append(claims, wholeMachine)
			for _, core := range cores {
				claims = append(claims, coreName(core))
			}
		}
		Share(claims)
		if got := shareOfCores(low, test.maxProcs); got != test.want {
			t.Errorf("%s: got %d cores, want %d", name, got, test.want)
		}
	}
}

func TestThisMachineReportsItsMemory(t *testing.T) {
	if total, free, peak := Memory(), Available(), PeakResident(); free <= 0 || free > total || peak <= 0 || peak > total {
		t.Errorf("%d of %d bytes are free, and the peak is %d", free, total, peak)
	}
}
