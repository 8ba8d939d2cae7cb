package main

import (
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/pages"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/onewire/ds2436"
)

// changeDS2436 makes a change and reports what happened.
func (a *app) changeDS2436(ctx context.Context, change func(pages.Writer) (pages.Result, error)) error {
	return a.onDS2436(ctx, func(w pages.Writer) error {
		result, err := change(w)
		if err != nil {
			return err
		}
		var warnings []string
		if result.Repaired {
			warnings = append(warnings, "an earlier write was cut short; a page that it spoilt comes from its backup, and a cycle that it counted is not counted again")
		}
		if result.Before.Page3 != result.After.Page3 {
			warnings = append(warnings, "page 3 is SRAM, and is lost when the chip loses power")
		}
		a.warn(warnings...)
		switch {
		case len(result.Differences) == 0:
			a.printf("%v already holds these values. Nothing was written.\n", w.Chip)
		case a.dryRun:
			a.printf("%v\n%sDry run: nothing was written.\n", w.Chip, pages.DiffTable(result.Differences))
		default:
			a.printf("Written and verified.\nBackup: %s\n", result.Backup)
		}
		return a.emit(merged(result, object{"rom": onewire.FormatROM(w.Chip.ROM()), "simulated": w.Simulated, "dry_run": a.dryRun, "warnings": list(warnings)}))
	})
}

func newDS2436Page(a *app) *cobra.Command {
	var hexDigits, plain string
	cmd := &cobra.Command{
		Use:   "page NUMBER",
		Short: "Read page 1, 2 or 3, or write it with --hex or --text",
		Long: `Read a page, or write it with --hex or --text.
Page 1 is 24 bytes of EEPROM, page 2 is 8 bytes of EEPROM, and page 3 is 8 bytes of SRAM.`,
		Example: "  gaugebench ds2436 page 1 --text SN-000123 --bus sim",
		Args:    between(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			number, err := strconv.Atoi(args[0])
			if err != nil {
				return fault.Inputf("%q is not a page number; choose 1, 2 or 3", args[0])
			}
			size, err := pages.Size(number)
			if err != nil {
				return err
			}
			if !cmd.Flags().Changed("hex") && !cmd.Flags().Changed("text") {
				return a.showDS2436(cmd.Context(), func(chip *ds2436.Dev, m ds2436.Memory) (any, error) {
					a.printf("%v\n%s", chip, text.Table([][]string{pageRow(m, number)}))
					data := m.Page(number)
					return object{"page": number, "hex": fmt.Sprintf("%X", data), "text": eeprom.AsText(data), "locked": number == 1 && m.Locked}, nil
				})
			}
			data, err := eeprom.ParseData(hexDigits, plain, size)
			if err != nil {
				return fmt.Errorf("page %d: %w", number, err)
			}
			return a.changeDS2436(cmd.Context(), func(w pages.Writer) (pages.Result, error) { return w.WritePages(map[int][]byte{number: data}) })
		},
	}
	cmd.Flags().StringVar(&hexDigits, "hex", "", "the page as hex `bytes`; the rest is zeros")
	cmd.Flags().StringVar(&plain, "text", "", "the page as `text`; the rest is zeros")
	return cmd
}

func newDS2436Lock(a *app, name, short string, locked bool) *cobra.Command {
	return &cobra.Command{
		Use: name, Short: short, Args: between(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.changeDS2436(cmd.Context(), func(w pages.Writer) (pages.Result, error) { return w.SetLock(locked) })
		},
	}
}

func newDS2436Counter(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "counter [increment|reset]",
		Short:   "Show the cycle counter, add one to it, or set it to zero",
		Example: "  gaugebench ds2436 counter increment --bus sim",
		Args:    between(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case len(args) == 0:
				return a.showDS2436(cmd.Context(), func(chip *ds2436.Dev, m ds2436.Memory) (any, error) {
					a.printf("%v\n  cycles  %d\n", chip, m.Cycles)
					return object{"cycles": m.Cycles}, nil
				})
			case args[0] == "increment":
				return a.changeDS2436(cmd.Context(), pages.Writer.Increment)
			case args[0] == "reset":
				return a.changeDS2436(cmd.Context(), pages.Writer.ResetCycles)
			}
			return fault.Inputf("the counter cannot %q; choose increment or reset", args[0])
		},
	}
}

func newDS2436Restore(a *app) *cobra.Command {
	var counter bool
	cmd := &cobra.Command{
		Use:   "restore BACKUP",
		Short: "Put back the pages from a backup of this chip",
		Args:  between(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.changeDS2436(cmd.Context(), func(w pages.Writer) (pages.Result, error) { return w.Restore(args[0], counter) })
		},
	}
	cmd.Flags().BoolVar(&counter, "counter", false, "put back the cycle count too")
	return cmd
}
