package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/pages"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/onewire/ds2436"
)

func newDS2436(a *app) *cobra.Command {
	return group("ds2436", "Read and write a DS2436's pages, lock and cycle counter",
		newDS2436Read(a), newDS2436Page(a),
		newDS2436Lock(a, "lock", "Protect page 1 from writes, until it is unlocked", true),
		newDS2436Lock(a, "unlock", "Allow writes to page 1 again", false),
		newDS2436Counter(a), newDS2436Restore(a))
}

// onDS2436 is onBench for a command that works on one DS2436.
func (a *app) onDS2436(ctx context.Context, work func(pages.Writer) error) error {
	return a.onBench(need{}, func(s session) error {
		chip, err := ds2436.Find(s.Bus, a.address, &ds2436.Opts{Clock: s.Clock})
		if err != nil {
			return err
		}
		return work(pages.Writer{
			Chip: chip, DataDir: s.dataDir, Clock: s.Clock, Simulated: s.Simulated, DryRun: a.dryRun,
			Confirm: func(difference string) error {
				return a.confirm(ctx, fmt.Sprintf("%v\n%s", chip, difference), "Write this to the chip?")
			},
		})
	})
}

// showDS2436 reads the memory for show, which prints it and returns its JSON.
func (a *app) showDS2436(ctx context.Context, show func(*ds2436.Dev, ds2436.Memory) (any, error)) error {
	return a.onDS2436(ctx, func(w pages.Writer) error {
		m, err := w.Read()
		if err != nil {
			return err
		}
		shown, err := show(w.Chip, m)
		if err != nil {
			return err
		}
		return a.emit(merged(shown, object{"rom": onewire.FormatROM(w.Chip.ROM()), "chip": "DS2436", "simulated": w.Simulated}))
	})
}

func newDS2436Read(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "read",
		Short:   "Show the voltage, temperature, pages, lock, counter and manufacturer ID",
		Example: "  gaugebench ds2436 read --bus sim",
		Args:    between(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.showDS2436(cmd.Context(), func(chip *ds2436.Dev, m ds2436.Memory) (any, error) {
				reading, err := chip.Read()
				if err != nil {
					return nil, err
				}
				image := pages.NewImage(m)
				a.printf("%v\n%s%s", chip, text.Table([][]string{
					{"voltage", units.FormatVoltage(reading.Voltage)},
					{"temperature", units.FormatTemperature(reading.Temperature)},
					{"cycles", fmt.Sprint(m.Cycles)},
					{"manufacturer ID", image.ManufacturerID},
					{"page 1 is", pages.LockState(m)},
				}), text.Table([][]string{pageRow(m, 1), pageRow(m, 2), pageRow(m, 3)}))
				return merged(image, object{
					"voltage_v": units.Round(units.Volts(reading.Voltage), 2), "temperature_c": units.Round(units.Celsius(reading.Temperature), 5),
				}), nil
			})
		},
	}
}

func pageRow(m ds2436.Memory, number int) []string {
	return []string{fmt.Sprint("page ", number), fmt.Sprintf("%X", m.Page(number)), eeprom.AsText(m.Page(number))}
}
