package hostlock

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/testenv"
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
	testenv.MainOrHolder(m, func(key string) error {
		if os.Getuid() == 0 {
			_ = syscall.Setuid(65534)
		}
		_, err := Acquire(key)
		return err
	})
}

func TestLockDiesWithItsOwner(t *testing.T) {
	key := t.TempDir() + strings.Repeat("/long", 50)
	child, outcome := testenv.StartHolder(t, key)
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
	if _, outcome := testenv.StartHolder(t, key); !strings.Contains(outcome, "is busy") {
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
