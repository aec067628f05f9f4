package atomicfile

import (
	"crypto/rand"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"time"
)

// draft is an open file that will take a target's place. Where the system allows,
// it has no name until it is whole, so that a kill leaves nothing behind.
type draft struct {
	file    *os.File
	name    string
	unnamed bool
	// unlock ends the lock that tells other processes that the draft is alive.
	unlock func()
}

// draftName matches a draft's name, and picks out the tag of the machine that wrote it.
var draftName = regexp.MustCompile(`^\.varineq-[A-Z2-7]{10}(?:-([0-9a-f]{8}))?\.tmp$`)

func machineTag() string {
	host, _ := os.Hostname() // machines without a name share a tag
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(host)))
}

func (t target) newDraft() (d *draft, err error) {
	folder, mode := filepath.Dir(t.path), fs.FileMode(0o666)
	if t.info != nil {
		if err := t.checkReplaceable(); err != nil {
			return nil, err
		}
		mode = 0o600
	}
	d = &draft{name: filepath.Join(folder, ".varineq-"+rand.Text()[:10]+"-"+machineTag()+".tmp")}
	if d.file, d.unnamed = openUnnamed(folder, mode); !d.unnamed {
		if d.file, err = os.OpenFile(d.name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode); err != nil {
			return nil, err
		}
	}
	d.unlock = lock(d.file)
	if t.info != nil {
		_ = d.file.Chmod(t.info.Mode().Perm()) // some file systems have no modes
		copyOwner(d.file, t.info)
	}
	return d, nil
}

func (t target) checkReplaceable() error {
	// A rename would get round the file's own write protection.
	old, err := os.OpenFile(t.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_ = old.Close() // nothing was written
	return checkSticky(filepath.Dir(t.path), t.info)
}

// publish puts the draft in the place of path, so that it survives a loss of power.
func (d *draft) publish(path string) error {
	err := d.file.Sync()
	if err == nil && d.unnamed {
		err = giveName(d.file, d.name)
	}
	if err == nil {
		err = d.file.Close()
	}
	if err == nil {
		err = os.Rename(d.name, path)
	}
	if err != nil {
		return err
	}
	return syncFolder(filepath.Dir(path))
}

// discard removes what is left of a draft, which after publish is nothing.
func (d *draft) discard() {
	_ = d.file.Close()
	_ = os.Remove(d.name)
	d.unlock()
}

// removeStaleDrafts removes this user's drafts whose writers are dead.
func removeStaleDrafts(folder string) {
	entries, _ := os.ReadDir(folder) // what cannot be listed stays
	for _, entry := range entries {
		match := draftName.FindStringSubmatch(entry.Name())
		if match == nil {
			continue
		}
		info, err := entry.Info()
		if err != nil || !info.Mode().IsRegular() || !isOwn(info) {
			continue
		}
		// Another machine's lock may not show here, and an empty draft may be about
		// to get its lock, so those must also have lain untouched for long.
		path := filepath.Join(folder, entry.Name())
		locked, known := isLocked(path)
		if !locked && (known && match[1] == machineTag() && info.Size() > 0 || time.Since(info.ModTime()) > time.Hour) {
			_ = os.Remove(path) // another process may have been quicker
		}
	}
}
