package serialport

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// ample is a timeout that a passing test never reaches.
const ample = 20 * time.Second

// mirror echoes at 9600 baud and answers "?" at any other speed.
type mirror struct{}

func (mirror) Break() {}
func (mirror) Receive(b byte, baud int) ([]byte, time.Duration) {
	if baud != 9600 {
		b = '?'
	}
	return []byte{b}, 0
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openMirror(t *testing.T) (Port, *PTY) {
	t.Helper()
	pty, err := ServePTY(mirror{})
	must(t, err)
	t.Cleanup(func() { must(t, pty.Close()) })
	port, err := Open(pty.Name(), 9600)
	must(t, err)
	t.Cleanup(func() { must(t, port.Close()) })
	return port, pty
}

func exchange(t *testing.T, port Port, send, want []byte) {
	t.Helper()
	must(t, port.Write(send))
	got := make([]byte, len(want))
	if _, err := port.ReadFull(got, ample); err != nil || !bytes.Equal(got, want) {
		t.Fatalf("got % X, %v; want % X", got, err, want)
	}
}

func wantError(t *testing.T, port Port, err, want error) {
	t.Helper()
	if !errors.Is(err, want) || fault.KindOf(err) != fault.Hardware || !strings.Contains(err.Error(), port.String()) {
		t.Errorf("got %v, want %q with the port's name", err, want)
	}
}

func TestEveryByteAndTheSpeedGetThrough(t *testing.T) {
	port, _ := openMirror(t)
	every := make([]byte, 256)
	for i := range every {
		every[i] = byte(i)
	}
	exchange(t, port, every, every)
	must(t, port.SetBaud(4800))
	exchange(t, port, []byte("a"), []byte("?"))
}

func TestTimeoutKeepsThePartAndThePort(t *testing.T) {
	port, _ := openMirror(t)
	exchange(t, port, []byte("abc"), []byte("a"))
	got := make([]byte, 5)
	n, err := port.ReadFull(got, 100*time.Millisecond)
	wantError(t, port, err, ErrTimeout)
	if string(got[:n]) != "bc" {
		t.Errorf("kept %q, want bc", got[:n])
	}
	exchange(t, port, []byte("de"), []byte("d"))
	must(t, port.DiscardInput())
	exchange(t, port, []byte("f"), []byte("f"))
}

func TestEitherEndGoesDuringARead(t *testing.T) {
	for _, end := range []string{"peer", "port"} {
		t.Run(end, func(t *testing.T) {
			port, pty := openMirror(t)
			closeEnd := port.Close
			if end == "peer" {
				closeEnd = pty.Close
			}
			closed := make(chan error)
			time.AfterFunc(20*time.Millisecond, func() { closed <- closeEnd() })
			_, err := port.ReadFull(make([]byte, 1), ample)
			must(t, <-closed)
			for _, err := range []error{err, port.Write([]byte{1}), port.DiscardInput(), port.SetBaud(4800), port.Break(time.Millisecond)} {
				wantError(t, port, err, ErrGone)
			}
			must(t, closeEnd()) // a second time
		})
	}
}

func TestOpenExplains(t *testing.T) {
	dir := t.TempDir()
	missing, file := filepath.Join(dir, "ttyUSB9"), filepath.Join(dir, "notes.txt")
	must(t, os.WriteFile(file, nil, 0o600))
	for name, want := range map[string]string{
		missing: missing + " does not exist; plug the adapter in",
		file:    file + " is not a serial port",
		dir:     dir + " is not a serial port",
	} {
		if _, err := Open(name, 9600); fault.KindOf(err) != fault.Hardware || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
