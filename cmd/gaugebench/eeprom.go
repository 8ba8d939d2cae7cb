package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/profiles"
)

func newEEPROM(a *app) *cobra.Command {
	return group("eeprom", "Compute, read, compare and write the gauge's EEPROM",
		newCompute(a), newDecode(a), newDump(a),
		newCompare(a, "diff", "Show how the chip's EEPROM differs from a cell profile"),
		newCompare(a, "verify", "Check that the chip's EEPROM holds a cell profile"),
		newWrite(a), newRestore(a), newUserBlock(a), newControl(a), newLock(a))
}

func (a *app) writer(ctx context.Context, s session, gauge *ds2780.Dev) eeprom.Writer {
	return eeprom.Writer{
		Gauge: gauge, DataDir: s.dataDir, Clock: s.Clock, Simulated: s.Simulated, DryRun: a.dryRun,
		Confirm: func(difference string) error { return a.confirmWrite(ctx, fmt.Sprintf("%v\n%s", gauge, difference)) },
	}
}

func withCell(cell *profiles.Cell) eeprom.Edit {
	return func(m *ds2780.Memory) error { return cell.Apply(&m.Params) }
}

func newDump(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "dump",
		Short: "Show what the chip's EEPROM holds",
		Args:  between(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.onGauge(need{}, nil, func(s session, gauge *ds2780.Dev) error {
				m, err := a.writer(cmd.Context(), s, gauge).Read()
				if err != nil {
					return err
				}
				if relative := eeprom.Relative(m.Params); relative != "" {
					a.warn(relative)
				}
				a.printf("%v\n%sUser block locked: %s. Parameter block locked: %s.\n", gauge, eeprom.RegisterTable(eeprom.Registers(m)), yesNo(m.UserLocked), yesNo(m.ParamsLocked))
				return a.emit(object{
					"rom": onewire.FormatROM(gauge.ROM()), "simulated": s.Simulated, "registers": eeprom.Registers(m),
					"user_hex": fmt.Sprintf("%X", m.User[:]), "params_hex": fmt.Sprintf("%X", m.Params[:]), "model_hex": m.Params.Model().String(),
					"user_locked": m.UserLocked, "params_locked": m.ParamsLocked,
				})
			})
		},
	}
}

func yesNo(b bool) string {
	if b {
		return "yes"
	}
	return "no"
}

func newCompare(a *app, name, short string) *cobra.Command {
	return &cobra.Command{
		Use:   name + " CELL",
		Short: short,
		Long:  short + ".\nThe exit status is 1 if they differ.",
		Args:  between(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			cell, err := a.requiredCell(args...)
			if err != nil {
				return err
			}
			return a.onGauge(need{}, cell, func(s session, gauge *ds2780.Dev) error {
				plan, err := a.writer(cmd.Context(), s, gauge).Plan(withCell(cell))
				if err != nil {
					return err
				}
				same := len(plan.Differences) == 0
				if same {
					a.printf("%v holds %s.\n", gauge, cell.Name)
				} else {
					a.printf("%v\n%s", gauge, eeprom.DiffTable(plan.Differences))
					err = fault.Failedf("the chip does not hold %s; \"gaugebench eeprom write\" programs it", cell.Name)
				}
				return cmp.Or(err, a.emit(s.about(gauge, object{"verified": same, "differences": plan.Differences})))
			})
		},
	}
}

func newWrite(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "write CELL",
		Short: "Program a cell profile, with a backup before and a verify after",
		Long: `Program a cell profile, with a backup before and a verify after.
The calibration and CONTROL are kept unless the profile sets them. Nothing is written if nothing differs.`,
		Example: "  gaugebench eeprom write lishen-sp0405ac --bus sim",
		Args:    between(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			cell, err := a.requiredCell(args...)
			if err != nil {
				return err
			}
			a.warn(cell.Warnings...)
			return a.onGauge(need{}, cell, func(s session, gauge *ds2780.Dev) error {
				return a.write(cmd.Context(), s, gauge, withCell(cell), cell)
			})
		},
	}
}

// write applies an edit to the EEPROM and reports what happened. cell is the
// profile being written, if any.
func (a *app) write(ctx context.Context, s session, gauge *ds2780.Dev, edit eeprom.Edit, cell *profiles.Cell) error {
	var warnings []string
	result, err := a.writer(ctx, s, gauge).Apply(func(m *ds2780.Memory) error {
		err := edit(m)
		if cell != nil {
			doubts := eeprom.Doubts(cell.Model, m.Params)
			a.warn(doubts...)
			warnings = slices.Concat(cell.Warnings, doubts)
		}
		return err
	})
	if err != nil {
		return err
	}
	if result.Repaired {
		a.warn("an earlier write was cut short and spoilt the EEPROM; the values to keep come from its backup")
	}
	switch {
	case len(result.Differences) == 0:
		a.printf("%v already holds these values. Nothing was written.\n", gauge)
	case a.dryRun:
		a.printf("%v\n%sDry run: nothing was written.\n", gauge, eeprom.DiffTable(result.Differences))
	default:
		a.printf("Written and verified.\nBackup: %s\n", result.Backup)
	}
	return a.emit(merged(result, s.about(gauge, object{"dry_run": a.dryRun, "warnings": list(warnings)})))
}
