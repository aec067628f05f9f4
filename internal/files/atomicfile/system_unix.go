//go:build unix && !aix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"regexp"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

var descriptorFolder = regexp.MustCompile(`^/(?:dev|proc/(\d+)(?:/task/\d+)?)/fd$`)

// descriptorAt returns the descriptor of this process that a name stands for, or -1.
func descriptorAt(folder, name string) int {
	match := descriptorFolder.FindStringSubmatch(folder)
	descriptor, err := strconv.Atoi(name)
	if match == nil || err != nil {
		return -1
	}
	if self, _ := os.Readlink("/proc/self"); match[1] != "" && match[1] != self {
		return -1
	}
	return descriptor
}

// outputDescriptor returns 1 or 2 if that descriptor writes to the file, which is
// then a log that must not be replaced, and else -1.
func outputDescriptor(info fs.FileInfo) int {
	for k, output := range []*os.File{os.Stdout, os.Stderr} {
		if own, err := output.Stat(); err == nil && info != nil && os.SameFile(own, info) {
			return k + 1
		}
	}
	return -1
}

// duplicate shares the descriptor's position, which opening its file again would not.
func duplicate(descriptor int) (*os.File, error) {
	flags, err := unix.FcntlInt(uintptr(descriptor), unix.F_GETFL, 0)
	if err != nil || flags&unix.O_ACCMODE == unix.O_RDONLY {
		return nil, errors.New("the descriptor is not open for writing")
	}
	second, err := unix.FcntlInt(uintptr(descriptor), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(second), "descriptor "+strconv.Itoa(descriptor)), nil
}

func ownerOf(info fs.FileInfo) (user, group int) {
	stat := info.Sys().(*syscall.Stat_t)
	return int(stat.Uid), int(stat.Gid)
}

func isOwn(info fs.FileInfo) bool {
	user, _ := ownerOf(info)
	return user == os.Geteuid()
}

// copyOwner does what it may: only root gives a file away, and only a member
// gives it to a group.
func copyOwner(file *os.File, from fs.FileInfo) {
	if user, group := ownerOf(from); file.Chown(user, group) != nil {
		_ = file.Chown(-1, group)
	}
}

// checkSticky foresees that a folder such as /tmp will refuse to replace a file.
func checkSticky(folder string, file fs.FileInfo) error {
	info, err := os.Stat(folder)
	if err == nil && info.Mode()&fs.ModeSticky != 0 && !isOwn(file) && !isOwn(info) && os.Geteuid() != 0 {
		return errors.New("it belongs to another user, and in a sticky folder only its owner may replace it")
	}
	return err
}

func syncFolder(folder string) error {
	file, err := os.Open(folder)
	if err != nil {
		return nil // a folder may be writable and not readable
	}
	defer file.Close()
	if err := file.Sync(); errors.Is(err, unix.EIO) || errors.Is(err, unix.ENOSPC) {
		return err
	}
	return nil // some file systems cannot sync a folder
}

// lock locks a file, where the file system can, until unlock and not only until it is closed.
func lock(file *os.File) (unlock func()) {
	holder, err := duplicate(int(file.Fd()))
	if err != nil {
		return func() {}
	}
	_ = unix.Flock(int(holder.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	return func() { _ = holder.Close() }
}

// isLocked reports whether a process holds the lock, and whether that can be known.
func isLocked(path string) (locked, known bool) {
	file, err := os.Open(path)
	if err != nil {
		return false, false
	}
	defer file.Close()
	err = unix.Flock(int(file.Fd()), unix.LOCK_SH|unix.LOCK_NB)
	locked = errors.Is(err, unix.EWOULDBLOCK)
	return locked, locked || err == nil
}
