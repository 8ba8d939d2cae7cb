package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/fault"
)

func newLock(a *app) *cobra.Command {
	var data userData
	cmd := &cobra.Command{
		Use:   "lock params|user [CELL]",
		Short: "Lock a block for ever, after verifying it",
		Long: `Lock a block for ever. Say what it must hold: a cell profile for params, and
--hex or --text for user. If the chip holds anything else, nothing is locked.
A locked parameter block cannot be calibrated, so calibrate first.`,
		Example: "  gaugebench eeprom lock params lishen-sp0405ac --bus sim\n  gaugebench eeprom lock user --text SN-000123 --bus sim",
		Args:    between(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			block := eeprom.Block(strings.ToLower(args[0]))
			edit, err := a.lockedContent(block, data, args[1:])
			if err != nil {
				return err
			}
			return a.onGauge(need{}, nil, func(s session, gauge *ds2780.Dev) error {
				w := a.writer(cmd.Context(), s, gauge)
				w.Confirm = func(content string) error {
					return a.confirm(cmd.Context(), fmt.Sprintf("%v\n%s", gauge, content), "Lock this FOR EVER? It cannot be undone.")
				}
				changed, err := w.Lock(block, edit)
				switch {
				case err != nil:
					return err
				case a.dryRun:
					a.printf("Dry run: the %s block holds what it should. Nothing was locked.\n", block)
				case changed:
					a.printf("The %s block is verified and locked.\n", block)
				default:
					a.printf("The %s block is verified, and was locked already.\n", block)
				}
				return a.emit(s.about(gauge, object{"block": block, "changed": changed, "locked": !a.dryRun, "dry_run": a.dryRun}))
			})
		},
	}
	data.addFlags(cmd)
	return cmd
}

func (a *app) lockedContent(block eeprom.Block, data userData, args []string) (eeprom.Edit, error) {
	switch block {
	case eeprom.UserBlock:
		edit, err := data.edit()
		if err != nil {
			return nil, fmt.Errorf("the user block is verified before it is locked, so say what it holds: %w", err)
		}
		return edit, nil
	case eeprom.ParamsBlock:
		cell, err := a.requiredCell(args...)
		return func(m *ds2780.Memory) error {
			if doubts := eeprom.Doubts(cell.Model, m.Params); doubts != nil {
				return fault.Failedf("nothing was locked: %s", doubts[0])
			}
			if m.Params.Gain() == m.Params.FactoryGain() {
				a.warn("RSGAIN is still the factory's, so this pack may not have been calibrated")
			}
			return cell.Apply(&m.Params)
		}, err
	}
	return nil, fault.Inputf("%q is not a block; write params or user", block)
}
