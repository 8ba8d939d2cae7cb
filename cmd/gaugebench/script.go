package main

import (
	"errors"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/profiles"
)

func newScript(a *app) *cobra.Command {
	var output string
	cmd := &cobra.Command{
		Use:     "script [NAME]",
		Short:   "List the built-in scripts, or copy one out to edit",
		Example: "  gaugebench script capacity-check -o mine.toml",
		Args:    between(0, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			names := profiles.BuiltinScripts()
			if len(args) == 0 {
				a.printf("%s\n", strings.Join(names, "\n"))
				return a.emit(object{"scripts": names})
			}
			content, ok := profiles.BuiltinScriptText(args[0])
			if !ok {
				return fault.Inputf("there is no built-in script %q; choose from %s", args[0], strings.Join(names, ", "))
			}
			if err := a.showOrSave("Script", output, content); err != nil {
				return err
			}
			return a.emit(object{"name": args[0], "script": string(content)})
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "save it in this `file`")
	return cmd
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
