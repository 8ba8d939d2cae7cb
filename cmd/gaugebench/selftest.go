package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/calibrate"
	"github.com/gaugebench/gaugebench/internal/text"
)

func newSelfTest(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "selftest",
		Short:   "Check a board, and name the likely pin or part of any fault",
		Long:    "Check a board, and name the likely pin or part of any fault. Nothing is written.\nWith --cell the limits on current and gain are narrower.",
		Example: "  gaugebench selftest --bus sim --cell lishen-sp0405ac",
		Args:    between(0, 0),
		RunE: func(*cobra.Command, []string) error {
			cell, err := a.optionalCell()
			if err != nil {
				return err
			}
			return a.onBench(need{}, func(s session) error {
				board := calibrate.Board{Bus: s.Bus, ROM: a.address, Clock: s.Clock}
				if cell != nil {
					board.Model = cell.Model
				}
				findings, err := calibrate.SelfTest(board)
				var rows [][]string
				for _, f := range findings {
					if rows = append(rows, []string{passFail(f.Passed), f.Name, f.Measured}); !f.Passed {
						rows = append(rows, []string{"", "", "suspect: " + f.Suspect})
					}
				}
				a.printf("%sSelf-test: %s\n", text.Table(rows), passFail(err == nil))
				return cmp.Or(err, a.emit(object{"passed": err == nil, "checks": list(findings), "simulated": s.Simulated}))
			})
		},
	}
}

func passFail(passed bool) string {
	if passed {
		return "PASS"
	}
	return "FAIL"
}
