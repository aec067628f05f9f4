// Package atomicfile writes a file so that a failure, a full disk or a kill
// leaves the old content whole.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path by what fill writes. It keeps the file's
// permissions and follows a symbolic link. A device or pipe is written directly.
func Write(path string, fill func(w io.Writer) error) error {
	d, err := begin(path)
	if err == nil {
		err = d.finish(fill)
	}
	return describe(path, err)
}

// Check returns the error that Write would meet in creating the file.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && isStream(info) {
		return nil // opening a pipe would wait for its reader, and then end it
	}
	d, err := begin(path)
	if err == nil {
		err = errors.Join(d.file.Close(), os.Remove(d.file.Name()))
	}
	return describe(path, err)
}

func isStream(info fs.FileInfo) bool { return !info.Mode().IsRegular() && !info.IsDir() }

// draft is an open file that will become target, unless that is empty.
type draft struct {
	file   *os.File
	target string
}

func begin(path string) (draft, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return draft{}, err
	case isStream(info):
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		return draft{file: file}, err
	default:
		// A rename would get round the file's own write protection.
		old, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return draft{}, err
		}
		_ = old.Close() // nothing was written
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return draft{}, err
		}
	}
	name := filepath.Join(filepath.Dir(path), ".varineq-"+rand.Text()[:10]+".tmp")
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil && info != nil {
		_ = file.Chmod(info.Mode().Perm()) // some file systems have no modes
	}
	return draft{file, path}, err
}

func (d draft) finish(fill func(w io.Writer) error) error {
	buffered := bufio.NewWriterSize(d.file, 1<<18)
	err := fill(buffered)
	if err == nil {
		err = buffered.Flush()
	}
	if err == nil && d.target != "" {
		err = d.file.Sync()
	}
	if closeErr := d.file.Close(); err == nil {
		err = closeErr
	}
	if d.target == "" {
		return err
	}
	if err == nil {
		err = os.Rename(d.file.Name(), d.target)
	}
	if err != nil {
		_ = os.Remove(d.file.Name()) // the first error is the one to report
	}
	return err
}

// describe names the file that was asked for, and not the draft.
func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
