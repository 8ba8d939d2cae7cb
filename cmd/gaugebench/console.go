package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
)

// console is the conversation with the user: text or JSON out, answers in.
type console struct {
	stdin            *bufio.Reader
	stdout, stderr   io.Writer
	json, plain, yes bool

	interactive bool // somebody can type
	started     bool // the command line was accepted
	printedJSON bool
}

func newConsole(stdin io.Reader, stdout, stderr io.Writer) console {
	file, isFile := stdin.(*os.File)
	return console{stdin: bufio.NewReader(stdin), stdout: stdout, stderr: stderr, interactive: isFile && term.IsTerminal(int(file.Fd()))}
}

// inert keeps escape codes in users' names from reaching the terminal.
type inert struct{ io.Writer }

func (w inert) Write(p []byte) (int, error) {
	_, err := io.WriteString(w.Writer, text.Block(string(p)))
	return len(p), err
}

// text is where results go as text: nowhere, under --json.
func (c *console) text() io.Writer {
	if c.json {
		return io.Discard
	}
	return inert{c.stdout}
}

func (c *console) printf(format string, a ...any) { fmt.Fprintf(c.text(), format, a...) }

func (c *console) warn(warnings ...string) {
	for _, w := range warnings {
		fmt.Fprintln(c.stderr, "Warning:", text.Line(w))
	}
}

// object is a JSON object.
type object = map[string]any

// list keeps an empty list from turning into null.
func list[T any](items []T) []T { return append([]T{}, items...) }

// emit prints one line of JSON, under --json.
func (c *console) emit(v any) error {
	if !c.json {
		return nil
	}
	c.printedJSON = true
	encoder := json.NewEncoder(text.JSONWriter{To: c.stdout})
	encoder.SetEscapeHTML(false)
	return encoder.Encode(v)
}

func (c *console) terminal() (fd int, ok bool) {
	f, isFile := c.stdout.(*os.File)
	if !isFile {
		return 0, false
	}
	return int(f.Fd()), term.IsTerminal(int(f.Fd()))
}

// live reports whether a full screen may be used.
func (c *console) live() bool {
	_, ok := c.terminal()
	return ok && !c.json && !c.plain && os.Getenv("TERM") != "dumb"
}

func (c *console) width() int {
	if fd, ok := c.terminal(); ok {
		if width, _, err := term.GetSize(fd); err == nil && width > 0 {
			return width
		}
	}
	return 80
}

// readLine returns the next line of input, cut to the 4 KiB of the reader's buffer.
func (c *console) readLine() (string, error) {
	start, err := c.stdin.ReadSlice('\n')
	line := string(start)
	for errors.Is(err, bufio.ErrBufferFull) {
		_, err = c.stdin.ReadSlice('\n')
	}
	return line, err
}

// ask puts a question on standard error and waits for a line, or for ctx to end.
func (c *console) ask(ctx context.Context, question string) (string, error) {
	fmt.Fprint(inert{c.stderr}, question+" ")
	answers := make(chan string)
	go func() {
		defer close(answers)
		if line, err := c.readLine(); err == nil || line != "" {
			select {
			case answers <- line:
			case <-ctx.Done():
			}
		}
	}()
	select {
	case line, ok := <-answers:
		if ok {
			return strings.TrimSpace(line), nil
		}
	case <-ctx.Done():
	}
	fmt.Fprintln(c.stderr)
	if err := ctx.Err(); err != nil {
		return "", err
	}
	return "", io.EOF
}

// confirmWrite shows a difference, and asks whether to write it.
func (c *console) confirmWrite(ctx context.Context, difference string) error {
	return c.confirm(ctx, difference, "Write this to the chip's EEPROM?")
}

// confirm shows details, and asks a question that only yes answers.
func (c *console) confirm(ctx context.Context, details, question string) error {
	if c.printf("%s", details); c.yes {
		return nil
	}
	if c.json {
		fmt.Fprint(inert{c.stderr}, details)
	}
	answer, err := c.ask(ctx, question+" [y/N]")
	switch {
	case errors.Is(err, io.EOF):
		return fault.Inputf("there is nobody to confirm this, so nothing was written; give --yes")
	case err == nil && (strings.EqualFold(answer, "y") || strings.EqualFold(answer, "yes")):
		return nil
	}
	return eeprom.ErrDeclined
}

// exit is the one place where an error becomes a message and a status.
func (c *console) exit(err error) int {
	if err == nil {
		return 0
	}
	kind, message := fault.KindOf(err), err.Error()
	if !c.started && kind != fault.Input { // cobra's own complaints
		kind, message = fault.Input, message+`; see "gaugebench --help"`
	}
	message = strings.ReplaceAll(message, context.Canceled.Error(), "interrupted")
	fmt.Fprintln(inert{c.stderr}, "gaugebench:", message)
	if !c.printedJSON {
		_ = c.emit(object{"error": message, "exit_status": int(kind)}) // the status says it too
	}
	return int(kind)
}

// merged returns the keys of v, which encodes as a JSON object, with more added.
func merged(v any, more object) any {
	var keys map[string]json.RawMessage
	if data, err := json.Marshal(v); err != nil || json.Unmarshal(data, &keys) != nil {
		return v // encoding it again will report the error
	}
	for key, value := range keys {
		more[key] = value
	}
	return more
}
