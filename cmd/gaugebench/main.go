// Command gaugebench programs, calibrates and tests battery packs that carry a
// DS2780 fuel gauge.
package main

import (
	"context"
	"io"
	"os"

	"github.com/gaugebench/gaugebench/internal/records"
	"github.com/gaugebench/gaugebench/internal/station"
)

func main() {
	// A signal only ends the context, so that outputs are switched off on the way out.
	ctx, stop := station.UntilSignal()
	status := execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// execute runs one command line and returns its exit status.
func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := newApp(stdin, stdout, stderr)
	a.ctx = ctx
	for _, word := range args {
		a.command = append(a.command, records.Redact(word))
	}
	defer a.closeTrace()
	root := newRoot(a)
	root.SetArgs(args)
	return a.exit(root.ExecuteContext(ctx))
}
