package atomicfile

import (
	"io/fs"
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

func procPath(file *os.File) string { return "/proc/self/fd/" + strconv.Itoa(int(file.Fd())) }

// openUnnamed opens a file that giveName can put into the folder. Network file
// systems mostly have no such files.
func openUnnamed(folder string, mode fs.FileMode) (file *os.File, ok bool) {
	file, err := os.OpenFile(folder, os.O_WRONLY|unix.O_TMPFILE, mode)
	if err != nil {
		return nil, false
	}
	if _, err := os.Stat(procPath(file)); err != nil {
		_ = file.Close() // nothing was written
		return nil, false
	}
	return file, true
}

func giveName(file *os.File, name string) error {
	return unix.Linkat(unix.AT_FDCWD, procPath(file), unix.AT_FDCWD, name, unix.AT_SYMLINK_FOLLOW)
}
