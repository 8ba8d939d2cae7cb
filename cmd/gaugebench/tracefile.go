package main

import (
	"encoding/json"
	"io"
	"os"
	"sync"
	"time"

	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/trace"
	"github.com/gaugebench/gaugebench/internal/version"
)

// traceFile keeps its first error for the end, so that a full disk does not
// break into an EEPROM write.
type traceFile struct {
	mu   sync.Mutex
	file *os.File
	err  error
}

func createTrace(path string, command []string) (*traceFile, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, safefile.CannotSave(path, err)
	}
	t := &traceFile{file: file}
	return t, json.NewEncoder(t).Encode(trace.Header{Format: trace.Format, Tool: version.String(), Started: time.Now(), Command: command})
}

func (t *traceFile) Write(line []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.err == nil {
		_, t.err = t.file.Write(line)
	}
	return len(line), nil
}

// writer is nil when there is no trace.
func (t *traceFile) writer() io.Writer {
	if t == nil {
		return nil
	}
	return t
}

func (a *app) closeTrace() {
	if t := a.trace; t != nil {
		if err := t.file.Close(); err != nil || t.err != nil {
			a.warn("the trace in " + t.file.Name() + " is incomplete; check the disk's free space")
		}
	}
}
