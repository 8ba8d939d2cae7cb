package rig

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"time"

	"github.com/gaugebench/gaugebench/internal/safefile"
)

// A real pack outlives a program that is killed, and so must a virtual one.
// Its state goes to a file beside the saved one, in one write of a fixed size,
// which a kill cannot tear.
const (
	checkpointEvery = 20 * time.Second
	checkpointSize  = 4096
)

func checkpointPath(path string) string { return path + ".live" }

type checkpoint struct {
	file *os.File
	due  time.Time
}

// Keep has Load find the pack as it was a moment ago, if Save never comes. The
// function that it returns saves the pack, and ends that.
func (r *Rig) Keep(path string) (save func() error, err error) {
	if err := r.Save(path); err != nil {
		return nil, err
	}
	file, err := os.Create(checkpointPath(path))
	if err != nil {
		return nil, safefile.CannotSave(path, err)
	}
	defer r.enter()()
	r.checkpoint = &checkpoint{file: file}
	return func() error {
		leave := r.enter()
		r.checkpoint = nil
		leave()
		return errors.Join(file.Close(), r.Save(path))
	}, nil
}

// writeCheckpoint is called with the rig locked.
func (r *Rig) writeCheckpoint() {
	c := r.checkpoint
	if c == nil || r.now.Before(c.due) {
		return
	}
	c.due = r.now.Add(checkpointEvery)
	if data, err := json.Marshal(r.state()); err == nil && len(data) <= checkpointSize {
		_, _ = c.file.WriteAt(append(data, bytes.Repeat([]byte{' '}, checkpointSize-len(data))...), 0) // the next may succeed
	}
}
