package hostlock

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/gaugebench/gaugebench/internal/fault"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// TestMain lets the test program stand in for another gaugebench. Under root it
// becomes a different user.
func TestMain(m *testing.M) {
	key := os.Getenv("HOSTLOCK_TEST_KEY")
	if key == "" {
		os.Exit(m.Run())
	}
	if os.Getuid() == 0 {
		_ = syscall.Setuid(65534)
	}
	_, err := Acquire(key)
	fmt.Println(err)
	_, _ = io.Copy(io.Discard, os.Stdin)
}

func startChild(t *testing.T, key string) (child *exec.Cmd, outcome string) {
	child = exec.Command(os.Args[0])
	child.Env = append(os.Environ(), "HOSTLOCK_TEST_KEY="+key)
	_, err := child.StdinPipe()
	must(t, err)
	out, err := child.StdoutPipe()
	must(t, err)
	must(t, child.Start())
	t.Cleanup(func() { _, _ = child.Process.Kill(), child.Wait() })
	outcome, err = bufio.NewReader(out).ReadString('\n')
	must(t, err)
	return child, strings.TrimSpace(outcome)
}

func TestLockDiesWithItsOwner(t *testing.T) {
	key := t.TempDir() + strings.Repeat("/long", 50)
	child, outcome := startChild(t, key)
	if outcome != "<nil>" {
		t.Fatal(outcome)
	}
	_, err := Acquire(key)
	if fault.KindOf(err) != fault.Hardware || !strings.Contains(err.Error(), fmt.Sprint("process ", child.Process.Pid)) {
		t.Fatalf("got %v, want the holder's number", err)
	}
	other, err := Acquire(key + "2")
	must(t, err)
	must(t, other())

	must(t, child.Process.Kill())
	_ = child.Wait()
	release, err := Acquire(key)
	must(t, err)
	must(t, release())
}

func TestChildIsRefusedAndInheritsNothing(t *testing.T) {
	key := t.TempDir()
	release, err := Acquire(key)
	must(t, err)
	if _, outcome := startChild(t, key); !strings.Contains(outcome, "is busy") {
		t.Fatalf("the child got %s", outcome)
	}
	must(t, release())
	again, err := Acquire(key)
	must(t, err)
	must(t, release()) // must leave the new lock alone
	if _, err := Acquire(key); err == nil {
		t.Error("one process took the lock twice")
	}
	must(t, again())
}
