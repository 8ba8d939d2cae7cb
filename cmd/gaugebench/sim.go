package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

func newSim(a *app) *cobra.Command {
	return group("sim", "Manage the virtual rig", newSimReset(a), newSimServe(a))
}

func newSimReset(a *app) *cobra.Command {
	var seed uint64
	var soc, health float64
	cmd := &cobra.Command{
		Use:     "reset",
		Short:   "Put a new, unprogrammed pack on the virtual rig",
		Example: "  gaugebench sim reset --cell datasheet-example --seed 7",
		Args:    between(0, 0),
		RunE: func(*cobra.Command, []string) error {
			if soc < 0 || soc > 100 || health < 50 || health > 100 {
				return fault.Inputf("--soc must be from 0 to 100 %%, and --health from 50 to 100 %%")
			}
			cell, err := profiles.LoadCell(cmp.Or(a.cell, station.DefaultCell))
			if err != nil {
				return err
			}
			dir, err := a.dataDir()
			if err != nil {
				return err
			}
			if a.dryRun {
				a.printf("Dry run: the virtual rig would get a new %s.\n", cell.Name)
				return a.emit(object{"dry_run": true, "simulated": true})
			}
			pack := station.Pack(cell, seed)
			pack.Used, pack.Worn = 1-soc/100, 1-health/100
			path, err := station.ResetRig(dir, cell, pack)
			if err != nil {
				return err
			}
			a.printf("The virtual rig holds a new simulated %s.\nState: %s\n", cell.Name, path)
			return a.emit(object{"cell": cell.Name, "state": path, "simulated": true})
		},
	}
	cmd.Flags().Uint64Var(&seed, "seed", station.DefaultSeed, "picks the pack's ROM and imperfections")
	quantityFlag(cmd, &soc, units.ParsePercent, "soc", "100%", "how full the cell is, as a `percentage`")
	quantityFlag(cmd, &health, units.ParsePercent, "health", "100%", "the `percentage` of its capacity that the cell still has")
	return cmd
}
