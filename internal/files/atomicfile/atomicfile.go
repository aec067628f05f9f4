// Package atomicfile writes a file so that a failure, a full disk or a kill
// leaves the old content whole.
package atomicfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path by what fill writes. It keeps the file's
// permissions, and its owner and group where it may, and follows symbolic links.
// A stream is written in place.
func Write(path string, fill func(w io.Writer) error) error {
	t, err := locate(path)
	switch {
	case err != nil:
	case t.isStream():
		err = t.writeInPlace(fill)
	default:
		err = t.replace(fill)
	}
	return describe(path, err)
}

// Check returns the error that Write would meet in creating the file. It also
// removes the drafts that killed processes have left in the file's folder.
func Check(path string) error {
	t, err := locate(path)
	switch {
	case err != nil:
	case t.descriptor >= 0:
		err = t.writeInPlace(func(io.Writer) error { return nil })
	case t.isStream():
		// Opening a pipe would wait for its reader, and then end it.
	default:
		removeStaleDrafts(filepath.Dir(t.path))
		var d *draft
		if d, err = t.newDraft(); err == nil {
			d.discard()
		}
	}
	return describe(path, err)
}

// IsStream reports whether path is a device, a pipe or an open descriptor such as
// /dev/stdout, so that a second Write would add to the first.
func IsStream(path string) bool {
	t, err := locate(path)
	return err == nil && t.isStream()
}

// target is where a path leads.
type target struct {
	path       string      // without symbolic links
	info       fs.FileInfo // nil if there is no such file yet
	descriptor int         // that of this process which the path names, or -1
}

func (t target) isStream() bool {
	return t.descriptor >= 0 || t.info != nil && !t.info.Mode().IsRegular() && !t.info.IsDir()
}

func locate(path string) (t target, err error) {
	// The system follows the links first, so that its rules on them hold.
	t = target{path: path, descriptor: -1}
	if t.info, err = os.Stat(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return t, err
	}
	const mostLinks = 255
	for range mostLinks {
		folder, name := filepath.Split(path)
		if folder, err = filepath.EvalSymlinks(cmp.Or(folder, ".")); err != nil {
			return t, err
		}
		if t.descriptor = descriptorAt(folder, name); t.descriptor >= 0 {
			return t, nil
		}
		path = filepath.Join(folder, name)
		link, err := os.Readlink(path)
		if err != nil {
			if t.descriptor = outputDescriptor(t.info); !t.isStream() {
				t.path = path
			}
			return t, nil
		}
		if path = link; !filepath.IsAbs(link) {
			path = folder + string(filepath.Separator) + link // Join would cancel a ".." against a link
		}
	}
	return t, errors.New("there are too many symbolic links")
}

func (t target) writeInPlace(fill func(w io.Writer) error) (err error) {
	var file *os.File
	if t.descriptor >= 0 {
		file, err = duplicate(t.descriptor)
	} else {
		file, err = os.OpenFile(t.path, os.O_WRONLY, 0)
	}
	if err != nil {
		return err
	}
	return cmp.Or(fillBuffered(file, fill), file.Close())
}

func (t target) replace(fill func(w io.Writer) error) error {
	d, err := t.newDraft()
	if err != nil {
		return err
	}
	defer d.discard()
	if err := fillBuffered(d.file, fill); err != nil {
		return err
	}
	return d.publish(t.path)
}

func fillBuffered(file *os.File, fill func(w io.Writer) error) error {
	buffered := bufio.NewWriterSize(file, 1<<18)
	if err := fill(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

// describe names the file that was asked for, and not the draft.
func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
