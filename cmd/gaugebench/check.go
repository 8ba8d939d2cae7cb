package main

import (
	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/profiles"
)

func newCheck(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "check FILE",
		Short: "Find the mistakes in a cell profile, a station file or a script",
		Args:  between(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			kind, warnings, err := profiles.Check(args[0])
			if err != nil {
				return err
			}
			a.warn(warnings...)
			a.printf("%s is a valid %s file.\n", args[0], kind)
			return a.emit(object{"valid": true, "kind": kind, "warnings": list(warnings)})
		},
	}
}
