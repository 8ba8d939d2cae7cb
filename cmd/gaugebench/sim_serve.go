package main

import (
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/text"
)

func newSimServe(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "serve",
		Short: "Offer the virtual rig to other programs, until Ctrl+C",
		Long:  "Offer the virtual rig to other programs, in real time, until Ctrl+C. It needs Linux.\nBoth adapters lead to the same pack, so use one at a time.",
		Args:  between(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			dir, err := a.dataDir()
			if err != nil {
				return err
			}
			return station.Serve(cmd.Context(), dir, a.dryRun, func(s *rig.Served, file string) error {
				rows := [][]string{{"--station", file}, {"--bus", "ds2480b:" + s.DS2480B}, {"--bus", "uart:" + s.UART}}
				for _, family := range slices.Sorted(maps.Keys(s.Instruments)) {
					rows = append(rows, []string{family, s.Instruments[family]})
				}
				a.printf("SIMULATED: serving the virtual rig. Ctrl+C ends it.\n%s", text.Table(rows))
				return a.emit(object{"simulated": true, "ds2480b": s.DS2480B, "uart": s.UART, "instruments": s.Instruments, "station": file})
			})
		},
	}
}
