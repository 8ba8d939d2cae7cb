//go:build manpages

package main

import (
	"io"
	"log"
	"os"

	"github.com/spf13/cobra/doc"
)

// Built with this file, "gaugebench manpages DIR" writes a page for each
// command. The release needs that, and its users do not.
func init() {
	if len(os.Args) != 3 || os.Args[1] != "manpages" {
		return
	}
	root := newRoot(newApp(os.Stdin, io.Discard, io.Discard))
	root.DisableAutoGenTag = true
	if err := doc.GenManTree(root, &doc.GenManHeader{Source: "gaugebench", Manual: "gaugebench manual"}, os.Args[2]); err != nil {
		log.Fatal(err)
	}
	os.Exit(0)
}
