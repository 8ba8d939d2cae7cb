package main

import (
	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/onewire"
)

func newScan(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "scan",
		Short:   "List the chips on a bus",
		Example: "  gaugebench scan --bus ds2480b:/dev/ttyUSB0",
		Args:    between(0, 0),
		RunE: func(*cobra.Command, []string) error {
			return a.onBench(need{}, func(s session) error {
				roms, err := s.Bus.Search(false)
				if err != nil {
					return err
				}
				var devices []object
				for _, rom := range roms {
					a.printf("%s  %s\n", onewire.FormatROM(rom), onewire.ChipName(rom))
					devices = append(devices, object{"rom": onewire.FormatROM(rom), "chip": onewire.ChipName(rom)})
				}
				return a.emit(object{"devices": list(devices), "simulated": s.Simulated})
			})
		},
	}
}
