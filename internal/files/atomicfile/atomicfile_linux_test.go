package atomicfile

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/varineq/varineq/internal/testkit/plain"
)

const nobody = 65534

func text(content string) func(io.Writer) error {
	return func(w io.Writer) error { _, err := io.WriteString(w, content); return err }
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
	}
}

func names() (all []string) {
	for _, entry := range plain.Must(os.ReadDir(".")) {
		all = append(all, entry.Name())
	}
	return all
}

func TestDescriptorsAreWrittenInPlace(t *testing.T) {
	t.Chdir(t.TempDir())
	log := plain.Must(os.Create("log"))
	defer log.Close()
	must(t, text("before ")(log), os.Symlink(fmt.Sprint("/proc/self/fd/", log.Fd()), "link"))
	for _, path := range []string{fmt.Sprint("/dev/fd/", log.Fd()), "link"} {
		must(t, Check(path), Write(path, text("between ")))
	}
	must(t, text("after")(log))
	wantContent(t, "log", "before between between after")

	input := plain.Must(os.Open("log"))
	defer input.Close()
	if err := Check(fmt.Sprint("/dev/fd/", input.Fd())); err == nil || !strings.Contains(err.Error(), "not open for writing") {
		t.Errorf("an input's descriptor gave %v", err)
	}
}

func TestDanglingLinksAreFollowed(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("scratch/deep", 0o755), os.Symlink("scratch/deep", "down"), os.Symlink("down/../second", "first"), os.Symlink("x", "scratch/second"))
	must(t, Check("first"), Write("first", text("new")))
	wantContent(t, "scratch/x", "new")
	wantContent(t, "first", "new")

	must(t, os.Symlink("nowhere/x", "lost"), os.Symlink("loop", "loop"))
	for _, path := range []string{"lost", "loop", "absent/"} {
		if Check(path) == nil {
			t.Errorf("%s is said to be writable", path)
		}
	}
}

func TestOwnerAndGroupAreKept(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("x", nil, 0o600), os.Chmod("x", 0o660))
	if os.Chown("x", nobody, nobody) != nil {
		t.Skip("only root can give a file away")
	}
	must(t, Write("x", text("new")))
	info := plain.Must(os.Stat("x"))
	if user, group := ownerOf(info); user != nobody || group != nobody || info.Mode() != 0o660 {
		t.Errorf("the file is %d:%d, %v", user, group, info.Mode())
	}
}

func TestAStickyFolderRefusesBeforehand(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Chmod(".", 0o777|fs.ModeSticky), os.WriteFile("theirs", nil, 0o600), os.Chmod("theirs", 0o666))
	if os.Geteuid() != 0 || syscall.Seteuid(nobody) != nil {
		t.Skip("only root can be two users")
	}
	defer func() { must(t, syscall.Seteuid(0)) }()
	if err := Check("theirs"); err == nil || !strings.Contains(err.Error(), "sticky folder") {
		t.Errorf("got %v", err)
	}
	must(t, Write("mine", text("old")), Write("mine", text("new")))
}

func TestAnUnfinishedDraftHasNoName(t *testing.T) {
	t.Chdir(t.TempDir())
	probe, supported := openUnnamed(".", 0o600)
	if !supported {
		t.Skip("this file system has no unnamed files")
	}
	must(t, probe.Close(), Write("x", func(io.Writer) error {
		if left := names(); left != nil {
			t.Errorf("a kill would leave %v", left)
		}
		return nil
	}))
}

func TestOnlyStaleDraftsAreRemoved(t *testing.T) {
	t.Chdir(t.TempDir())
	var (
		dead, alive     = ".varineq-AAAAAAAAAA-" + machineTag() + ".tmp", ".varineq-BBBBBBBBBB-" + machineTag() + ".tmp"
		remote, ancient = ".varineq-CCCCCCCCCC-00000000.tmp", ".varineq-DDDDDDDDDD.tmp"
		notes           = ".varineq-notes.tmp"
	)
	for _, name := range []string{dead, alive, remote, ancient, notes} {
		must(t, os.WriteFile(name, []byte("part"), 0o600))
	}
	yesterday := time.Now().AddDate(0, 0, -1)
	for _, name := range []string{alive, ancient, notes} {
		must(t, os.Chtimes(name, yesterday, yesterday))
	}
	writer := plain.Must(os.OpenFile(alive, os.O_WRONLY, 0))
	defer lock(writer)()
	must(t, writer.Close(), Check("x"))
	if got, want := names(), []string{alive, remote, notes}; !slices.Equal(got, want) {
		t.Errorf("the folder holds %v, want %v", got, want)
	}
}
