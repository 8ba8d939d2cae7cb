package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/records"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/version"
)

func newRoot(a *app) *cobra.Command {
	root := group("gaugebench", "Program, calibrate and test battery packs with DS2780 fuel gauges")
	section := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, cmd := range commands {
			cmd.GroupID = title
			root.AddCommand(cmd)
		}
	}
	section("Without hardware", newDemo(a), newSim(a))
	section("Look at a pack", newScan(a), newRead(a), newMonitor(a), newSelfTest(a))
	section("Program and calibrate", newEEPROM(a), newGauge(a), newDS2436(a), newCalibrate(a), newLine(a), newRecords(a))
	section("Test", newScript(a), newCheck(a), newRun(a), newReport(a))
	section("Model and plan", newAnalyze(a), newReplay(a), newModel(a), newPlan(a), newDevice(a), newManage(a))
	root.Long = root.Short + `.

With no command it opens the full-screen UI. With no hardware, start with
"gaugebench demo" or "gaugebench --station sim".

Exit status: 0 done or passed; 1 the pack failed or differs; 2 bad usage or input;
3 bus or instrument fault; 4 safety stop; 130 interrupted.`
	openUI(a, root)
	root.Version = version.String()
	root.SilenceUsage, root.SilenceErrors = true, true
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.PersistentPreRunE = func(*cobra.Command, []string) error { return a.begin() }

	f := root.PersistentFlags()
	f.StringVar(&a.bus, "bus", "", "the 1-Wire `adapter`: ds2480b:PORT, uart:PORT, w1[:MASTER], ds2482:I2CBUS[:ADDR[:CHANNEL]], or sim")
	f.StringVar(&a.rom, "rom", "", "the `ROM` of the chip, when there are several")
	f.StringVar(&a.station, "station", "", "a station `file`, or sim")
	f.StringVar(&a.cell, "cell", "", "a cell `profile`'s path, or a built-in name")
	f.StringVar(&a.data, "data", "", "the `folder` for runs, backups and records (default: the user's data folder)")
	f.StringVar(&a.records, "records", "", "the `URL` of a PostgreSQL server that stations share (default: $GAUGEBENCH_RECORDS, else only the data folder)")
	f.BoolVar(&a.json, "json", false, "print JSON, and nothing else, on standard output")
	f.BoolVar(&a.plain, "plain", false, "print lines instead of a full screen")
	f.BoolVarP(&a.yes, "yes", "y", false, "do not ask for confirmation")
	f.BoolVar(&a.dryRun, "dry-run", false, "show what would be done, and change nothing")
	f.StringVar(&a.tracePath, "trace", "", "record all bus and instrument traffic in this `file`")
	f.Float64Var(&a.speed, "speed", 0, "hold the virtual rig to this many times real time (default: 1000 on a live screen, else no limit)")
	return root
}

// group returns a command that only holds others. Unlike cobra's own, it
// treats a mistyped subcommand as an error.
func group(use, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{
		Use: use, Short: short, Args: cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return cmd.Help()
			}
			var names []string
			for _, sub := range cmd.Commands() {
				names = append(names, sub.Name())
			}
			remedy := fmt.Sprintf("see \"%s --help\"", cmd.CommandPath())
			if near, ok := text.Nearest(args[0], names); ok {
				remedy = fmt.Sprintf("did you mean %q?", near)
			}
			return fault.Inputf("%s has no command %q; %s", cmd.CommandPath(), records.Redact(args[0]), remedy)
		},
	}
	cmd.AddCommand(commands...)
	return cmd
}

// between accepts so many arguments, and shows the usage otherwise.
func between(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fault.Inputf("%d arguments do not fit; the form is \"%s\"", len(args), cmd.UseLine())
		}
		return nil
	}
}
