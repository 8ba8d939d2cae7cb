package link

import (
	"bytes"
	"errors"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/serialport"
)

const patience = 5 * time.Second

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, address string) Link {
	t.Helper()
	l, err := Open(address, Serial{})
	must(t, err)
	t.Cleanup(func() { _ = l.Close() })
	return l
}

// requireShouts wants a peer that repeats in capitals, and is otherwise silent.
func requireShouts(t *testing.T, l Link) {
	t.Helper()
	buffer := make([]byte, 64)
	if n, err := l.Read(buffer, 10*time.Millisecond); n != 0 || !errors.Is(err, ErrTimeout) {
		t.Fatalf("silence gave %d bytes, %v", n, err)
	}
	must(t, l.Write([]byte("hello\n")))
	var got []byte
	for !bytes.HasSuffix(got, []byte("\n")) {
		n, err := l.Read(buffer, patience)
		must(t, err)
		got = append(got, buffer[:n]...)
	}
	if string(got) != "HELLO\n" {
		t.Errorf("got %q", got)
	}
}

func shout(p []byte) []Reply {
	p = bytes.ToUpper(p)
	return []Reply{{Data: p[:1]}, {Data: p[1:], After: time.Millisecond}}
}

func TestTCP(t *testing.T) {
	s, err := Serve(shout)
	must(t, err)
	l := open(t, s.Address())
	requireShouts(t, l)
	must(t, s.Close())
	if _, err := l.Read(make([]byte, 8), patience); err == nil || !strings.Contains(err.Error(), "broke") {
		t.Errorf("a broken connection gave %v", err)
	}
	must(t, l.Close())
	if err := l.Write([]byte("x")); err == nil || !strings.Contains(err.Error(), "closed") {
		t.Errorf("a closed link gave %v", err)
	}
}

func TestTCPConnectsAgain(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	l := open(t, "tcp:"+listener.Addr().String())
	first, err := listener.Accept()
	must(t, err)
	must(t, first.Close())
	if _, err := l.Read(make([]byte, 8), patience); err == nil || errors.Is(err, ErrTimeout) {
		t.Fatalf("a broken connection gave %v", err)
	}
	go func() {
		if second, err := listener.Accept(); err == nil {
			converse(t.Context(), second, shout)
		}
	}()
	must(t, l.Write(nil))
	requireShouts(t, l)
}

type shouter struct{}

func (shouter) Receive(b byte, _ int) ([]byte, time.Duration) { return bytes.ToUpper([]byte{b}), 0 }
func (shouter) Break()                                        {}

func TestSerial(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("pseudo-terminals need Linux")
	}
	pty, err := serialport.ServePTY(shouter{})
	must(t, err)
	l := open(t, "serial:"+pty.Name())
	requireShouts(t, l)
	must(t, pty.Close())
	if _, err := l.Read(make([]byte, 8), patience); err == nil || errors.Is(err, ErrTimeout) {
		t.Errorf("a pulled plug gave %v", err)
	}
}

func TestOpenRefuses(t *testing.T) {
	file := filepath.Join(t.TempDir(), "notes.txt")
	must(t, os.WriteFile(file, []byte("keep"), 0o600))
	for _, address := range []string{"", "COM3", "gpib:5", "emulator:0", "usbtmc:" + file, "usbtmc:" + file + "x", "serial:" + file} {
		if _, err := Open(address, Serial{}); err == nil {
			t.Errorf("%q was opened", address)
		}
	}
	if kept, err := os.ReadFile(file); err != nil || string(kept) != "keep" {
		t.Errorf("the file now holds %q, %v", kept, err)
	}
}
