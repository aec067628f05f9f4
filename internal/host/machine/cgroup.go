package machine

import (
	"path"
	"slices"
	"strings"
)

// cgroupVersion is how one version of Linux's control groups accounts for memory.
type cgroupVersion struct {
	fileSystem string
	controller string // as /proc/self/cgroup lists it
	usualMount string

	limitFile, usageFile string
	// throttleFile holds a level above which a process crawls, but lives.
	throttleFile string
	// statPrefix marks the keys of memory.stat that include the descendants.
	statPrefix string
}

var cgroupVersions = []cgroupVersion{
	{fileSystem: "cgroup2", usualMount: "/sys/fs/cgroup", limitFile: "memory.max", usageFile: "memory.current", throttleFile: "memory.high"},
	{fileSystem: "cgroup", controller: "memory", usualMount: "/sys/fs/cgroup/memory", limitFile: "memory.limit_in_bytes", usageFile: "memory.usage_in_bytes", statPrefix: "total_"},
}

// cgroupBudgets returns the budgets below the machine's total of this process's
// cgroups and of all their ancestors. Slurm and systemd set a limit on the job or
// the slice, and start the process some levels further down.
func cgroupBudgets(total int64) (found []budget) {
	memberships := readText("/proc/self/cgroup")
	mounts := readText("/proc/self/mountinfo")
	for _, v := range cgroupVersions {
		for _, folder := range v.folders(v.ownGroup(memberships), mounts) {
			if b, limited := v.budgetOf(folder, total); limited {
				found = append(found, b)
			}
		}
	}
	return found
}

// ownGroup returns this process's path in the hierarchy, from lines of the form
// "id:controllers:path".
func (v cgroupVersion) ownGroup(memberships string) string {
	for line := range strings.SplitSeq(memberships, "\n") {
		if fields := strings.SplitN(line, ":", 3); len(fields) == 3 && slices.Contains(strings.Split(fields[1], ","), v.controller) {
			return fields[2]
		}
	}
	return "/"
}

// folders returns where a group and its ancestors can be seen. A container may
// have only a subtree mounted, whose root is the fourth field of the mount's line.
func (v cgroupVersion) folders(group, mounts string) (folders []string) {
	climb := func(mountPoint, below string) {
		for below = path.Clean("/" + below); below != "/"; below = path.Dir(below) {
			folders = append(folders, path.Join(mountPoint, below))
		}
		folders = append(folders, mountPoint)
	}
	climb(v.usualMount, group)
	for line := range strings.SplitSeq(mounts, "\n") {
		place, options, isCgroup := strings.Cut(line, " - "+v.fileSystem+" ")
		if fields := strings.Fields(place); isCgroup && len(fields) > 4 && strings.Contains(options, v.controller) {
			if below, inside := strings.CutPrefix(group+"/", strings.TrimSuffix(fields[3], "/")+"/"); inside {
				climb(fields[4], below)
			}
		}
	}
	slices.Sort(folders)
	return slices.Compact(folders)
}

// budgetOf reads a group's budget, and reports whether it is less than total.
func (v cgroupVersion) budgetOf(folder string, total int64) (b budget, limited bool) {
	atMost := func(ceiling int64, file string) int64 {
		if level, isSet := numberAfter(readText(path.Join(folder, file)), ""); isSet && level > 0 {
			return min(level, ceiling)
		}
		return ceiling
	}
	limit := atMost(total, v.limitFile)
	usable := limit
	if v.throttleFile != "" {
		usable = atMost(limit, v.throttleFile)
	}
	if usable == total {
		return budget{}, false
	}
	used, _ := numberAfter(readText(path.Join(folder, v.usageFile)), "")
	stat := readText(path.Join(folder, "memory.stat"))
	for _, key := range []string{"active_file ", "inactive_file "} {
		cache, _ := numberAfter(stat, v.statPrefix+key)
		used -= cache
	}
	return budget{folder, limit, max(usable-max(used, 0), 0)}, true
}
