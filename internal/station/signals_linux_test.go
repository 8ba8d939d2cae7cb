package station

import (
	"errors"
	"os"
	"syscall"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
)

func TestAPipeThatIsNotTheOutputInterruptsNothing(t *testing.T) {
	ctx, stop := UntilSignal()
	defer stop()
	r, w, err := os.Pipe()
	rigtest.Must(t, err)
	defer w.Close()
	read := !hasNoReader(w)
	rigtest.Must(t, r.Close())
	if _, err := w.WriteString("x"); !errors.Is(err, syscall.EPIPE) || !read || !hasNoReader(w) {
		t.Fatalf("the write gave %v; read before: %t, after: %t", err, read, !hasNoReader(w))
	}
	select {
	case <-ctx.Done():
		t.Error("it was taken for an interrupt")
	case <-time.After(100 * time.Millisecond):
	}
}
