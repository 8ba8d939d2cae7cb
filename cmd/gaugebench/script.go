package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/fault"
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
