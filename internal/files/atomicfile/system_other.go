//go:build !unix || aix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
)

// Without Unix's descriptors, owners and locks, only its age shows a draft to be stale.

func descriptorAt(string, string) int       { return -1 }
func outputDescriptor(fs.FileInfo) int      { return -1 }
func duplicate(int) (*os.File, error)       { return nil, errors.ErrUnsupported }
func isOwn(fs.FileInfo) bool                { return true }
func copyOwner(*os.File, fs.FileInfo)       {}
func checkSticky(string, fs.FileInfo) error { return nil }
func syncFolder(string) error               { return nil }
func lock(*os.File) (unlock func())         { return func() {} }
func isLocked(string) (locked, known bool)  { return false, false }
