package serialport

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/testenv"
)

// TestMain lets the test program stand in for another user of a port.
func TestMain(m *testing.M) {
	testenv.MainOrHolder(m, func(name string) error {
		_, err := Open(name, 9600)
		return err
	})
}

func TestPortIsFreeOnceItsUserIsKilled(t *testing.T) {
	port, pty := openMirror(t)
	must(t, port.Close())
	alias := filepath.Join(t.TempDir(), "by-id")
	must(t, os.Symlink(pty.Name(), alias))
	child, outcome := testenv.StartHolder(t, alias)
	if outcome != "<nil>" {
		t.Fatal(outcome)
	}
	want := "is busy"
	if locks, _ := os.ReadFile("/proc/locks"); len(locks) > 0 { // some sandboxes keep no list
		want = fmt.Sprint("is busy: process ", child.Process.Pid)
	}
	for _, name := range []string{alias, pty.Name()} {
		if _, err := Open(name, 9600); fault.KindOf(err) != fault.Hardware || !strings.Contains(err.Error(), want) {
			t.Fatalf("got %v, want %q", err, want)
		}
	}
	must(t, child.Process.Kill())
	_ = child.Wait()

	// Root could open it even if the flag were left.
	terminal, err := os.OpenFile(pty.Name(), os.O_RDWR|unix.O_NOCTTY, 0)
	must(t, err)
	defer terminal.Close()
	if flag, _ := unix.IoctlGetInt(int(terminal.Fd()), unix.TIOCGEXCL); flag != 0 {
		t.Error("TIOCEXCL outlived its owner")
	}
	port, err = Open(pty.Name(), 9600)
	must(t, err)
	defer port.Close()
	exchange(t, port, []byte("a"), []byte("a"))
}

func TestRefusedOpenKeepsTheSpeed(t *testing.T) {
	port, pty := openMirror(t)
	if _, err := Open(pty.Name(), 4800); err == nil {
		t.Fatal("opened twice")
	}
	exchange(t, port, []byte("a"), []byte("a"))
}

func TestChildrenDoNotInheritThePort(t *testing.T) {
	_, pty := openMirror(t)
	child, outcome := testenv.StartHolder(t, pty.Name())
	if !strings.Contains(outcome, "is busy") {
		t.Fatalf("the child got %s", outcome)
	}
	links, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", child.Process.Pid))
	if len(links) == 0 {
		t.Fatal("cannot see the child's descriptors")
	}
	for _, link := range links {
		if target, _ := os.Readlink(link); target == pty.Name() {
			t.Errorf("%s is the port", link)
		}
	}
}
