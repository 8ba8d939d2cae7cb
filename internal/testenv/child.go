package testenv

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
)

const holdVariable = "GAUGEBENCH_TEST_HOLD"

// MainOrHolder is the TestMain of a package that uses StartHolder. In the child
// it takes the named thing, and holds it until the child is killed.
func MainOrHolder(m *testing.M, take func(name string) error) {
	name := os.Getenv(holdVariable)
	if name == "" {
		os.Exit(m.Run())
	}
	fmt.Println(take(name))
	_, _ = io.Copy(io.Discard, os.Stdin)
}

// StartHolder runs the test program again as another user of a port or a lock.
// The outcome is the error that it got, or "<nil>".
func StartHolder(t *testing.T, name string) (child *exec.Cmd, outcome string) {
	t.Helper()
	child = exec.Command(os.Args[0])
	child.Env = append(os.Environ(), holdVariable+"="+name)
	_, inErr := child.StdinPipe()
	out, outErr := child.StdoutPipe()
	if err := errors.Join(inErr, outErr, child.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = child.Process.Kill(), child.Wait() })
	outcome, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	return child, strings.TrimSpace(outcome)
}
