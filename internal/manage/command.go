package manage

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/text"
)

// Command sets a real device's state through a program of the user's. No shell
// is involved: the program gets Args and then one setting=value for each
// setting, and on its standard input the same as a JSON object.
type Command struct {
	Program string
	Args    []string
	// Deadline is at most a minute, since the pack is not read meanwhile. Zero is 10 s.
	Deadline time.Duration

	took time.Duration
}

// Attach implements Applier.
func (c *Command) Attach(*station.Station) error {
	path, err := exec.LookPath(c.Program)
	switch lower := strings.ToLower(path); {
	case err != nil:
		return fault.Inputf("the command cannot be run: %v; give the program's path alone, and each of its arguments with --arg", err)
	case strings.HasSuffix(lower, ".bat") || strings.HasSuffix(lower, ".cmd"):
		return fault.Inputf("a batch file would pass the settings through a shell; name a program, such as python, with --arg for its script")
	case c.Deadline > time.Minute:
		return fault.Inputf("the command's deadline may be up to a minute, since the pack is not watched meanwhile")
	}
	return nil
}

// lastWords keeps the end of what a program prints.
type lastWords []byte

func (w *lastWords) Write(p []byte) (int, error) {
	const kept = 200
	*w = append(*w, p...)
	*w = (*w)[max(0, len(*w)-kept):]
	return len(p), nil
}

// Apply implements Applier.
func (c *Command) Apply(ctx context.Context, o Order) error {
	deadline, began := cmp.Or(c.Deadline, 10*time.Second), time.Now()
	ctx, cancel := context.WithTimeout(ctx, deadline)
	defer cancel()
	cmd := exec.CommandContext(ctx, c.Program, c.Args...)
	for _, choice := range o.Choices {
		cmd.Args = append(cmd.Args, choice.Setting+"="+choice.Value)
	}
	input, err := json.Marshal(o.state())
	if err != nil {
		return err
	}
	var said lastWords
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = bytes.NewReader(append(input, '\n')), &said, &said, time.Second
	err = cmd.Run()
	switch c.took = time.Since(began); {
	case err == nil || errors.Is(err, exec.ErrWaitDelay): // it succeeded, and left something running
		return nil
	case ctx.Err() != nil:
		return fmt.Errorf("%s did not finish within %v", c.Program, deadline)
	}
	return fmt.Errorf("%s failed: %w %s", c.Program, err, text.Line(strings.TrimSpace(string(said))))
}

// Takes implements Applier.
func (c *Command) Takes() time.Duration { return c.took }

// Release implements Applier.
func (*Command) Release() string {
	return "DISCONNECT YOUR DEVICE: gaugebench no longer watches the pack, and cannot switch the device off."
}
