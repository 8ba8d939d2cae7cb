package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

func newRead(a *app) *cobra.Command {
	var count int
	var interval time.Duration
	cmd := &cobra.Command{
		Use:     "read",
		Short:   "Read voltage, temperature, current and charge",
		Long:    "Read every chip on the bus, or the one that --rom names.\nThe sense resistor comes from --cell, else from the chip's RSNSP.",
		Example: "  gaugebench read --bus sim --count 10 --interval 4s",
		Args:    between(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if count < 1 || interval < 0 {
				return fault.Inputf("--count must be 1 or more, and --interval cannot be negative")
			}
			cell, err := a.optionalCell()
			if err != nil {
				return err
			}
			return a.onBench(need{}, func(s session) error {
				p := a.probe(s, cell)
				roms, err := p.Find()
				if err != nil {
					return err
				}
				for i, due := 0, s.Clock.Now(); i < count; i, due = i+1, due.Add(interval) {
					if err := s.Clock.Sleep(cmd.Context(), due.Sub(s.Clock.Now())); err != nil {
						return err
					}
					var devices []object
					for _, rom := range roms {
						device, err := p.Read(rom)
						if err != nil {
							return err
						}
						a.printf("%v\n", device)
						devices = append(devices, device.JSON())
					}
					if err := a.emit(object{"time": s.Clock.Now(), "devices": devices, "simulated": s.Simulated}); err != nil {
						return err
					}
				}
				return nil
			})
		},
	}
	cmd.Flags().IntVar(&count, "count", 1, "how many samples to take")
	quantityFlag(cmd, &interval, units.ParseDuration, "interval", "1s", "the `time` from one sample to the next")
	return cmd
}
