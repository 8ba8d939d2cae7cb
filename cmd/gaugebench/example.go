package main

import (
	"errors"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/safefile"
)

// offerExample makes a command that takes one file write such a file instead,
// when it is given --example. wanted says what else it needs. example gets the
// command's argument, if there is one.
func (a *app) offerExample(cmd *cobra.Command, wanted string, example func(args []string) ([]byte, error)) *cobra.Command {
	path := cmd.Flags().String("example", "", "write an example to this `file`, to edit")
	work := cmd.RunE
	cmd.Args = between(0, 1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *path == "" && len(args) == 0 {
			return fault.Inputf("name %s, or give --example with a file to write", wanted)
		} else if *path == "" {
			return work(cmd, args)
		}
		content, err := example(args)
		if err != nil {
			return err
		}
		if err := a.showOrSave("Example", *path, content); err != nil {
			return err
		}
		return a.emit(object{"example": string(content)})
	}
	return cmd
}

// onlyExample serves a command that has no examples to choose between.
func onlyExample(content []byte) func([]string) ([]byte, error) {
	return func(args []string) ([]byte, error) {
		if len(args) > 0 {
			return nil, fault.Inputf("--example only writes a file; leave out either it or %s", args[0])
		}
		return content, nil
	}
}

// showOrSave prints a file for the user to edit or, given a path, saves it. It
// does not replace one that they may have edited, unless told to.
func (a *app) showOrSave(what, path string, content []byte) error {
	if path == "" || a.dryRun {
		a.printf("%s", content)
		return nil
	}
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) && !a.yes {
		return fault.Inputf("%s exists already; choose another name, or give --yes to replace it", path)
	}
	if err := safefile.Write(path, content); err != nil {
		return err
	}
	a.printf("%s: %s\n", what, path)
	return nil
}
