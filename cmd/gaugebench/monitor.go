package main

import (
	"context"
	"errors"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/probe"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire"
)

type monitorOptions struct {
	count              int
	interval, duration time.Duration
}

func newMonitor(a *app) *cobra.Command {
	var opts monitorOptions
	cmd := &cobra.Command{
		Use:     "monitor",
		Short:   "Watch and log every chip, as packs come and go",
		Long:    "Watch and log every chip, until Ctrl+C or the end of --count or --duration.\nEach chip gets a folder under \"monitor\" in the data folder.",
		Example: "  gaugebench monitor --bus sim --duration 1min",
		Args:    between(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if opts.count < 0 || opts.interval < 0 || opts.duration < 0 {
				return fault.Inputf("--count, --interval and --duration cannot be negative")
			}
			cell, err := a.optionalCell()
			if err != nil {
				return err
			}
			return a.onBench(need{endless: opts.count == 0 && opts.duration == 0}, func(s session) error {
				log := &probe.Logger{Parent: filepath.Join(s.dataDir, "monitor"), Bus: s.Bus.String(), Simulated: s.Simulated}
				err := a.monitor(cmd.Context(), s, &probe.Watcher{Probe: a.probe(s, cell)}, log, opts)
				return errors.Join(err, log.Close())
			})
		},
	}
	cmd.Flags().IntVar(&opts.count, "count", 0, "stop after this many samples")
	quantityFlag(cmd, &opts.duration, units.ParseDuration, "duration", "", "stop after this `time`")
	quantityFlag(cmd, &opts.interval, units.ParseDuration, "interval", "3.515s", "the `time` from one sample to the next")
	return cmd
}

func (a *app) monitor(ctx context.Context, s session, w *probe.Watcher, log *probe.Logger, opts monitorOptions) error {
	began := s.Clock.Now()
	for n := 1; ; n++ {
		snapshot, err := w.Look()
		if err != nil {
			return err
		}
		var folders []string
		if !a.dryRun {
			if folders, err = log.Add(snapshot); err != nil {
				return err
			}
		}
		if err := a.showSnapshot(s, snapshot, folders); err != nil {
			return err
		}
		next := snapshot.At.Add(opts.interval)
		// A fault is followed until it passes or counts, so that the exit status is true.
		if w.Faulty() {
			next = snapshot.At.Add(min(opts.interval, time.Second))
		} else if opts.count > 0 && n >= opts.count || opts.duration > 0 && next.Sub(began) > opts.duration {
			return nil
		}
		if err := s.Clock.Sleep(ctx, next.Sub(s.Clock.Now())); err != nil {
			return err
		}
	}
}

func (a *app) showSnapshot(s session, snapshot probe.Snapshot, newFolders []string) error {
	at := snapshot.At.Format(time.TimeOnly)
	for _, rom := range snapshot.Went {
		a.printf("%s  %s  %s  is gone\n", at, onewire.FormatROM(rom), onewire.ChipName(rom))
	}
	for _, folder := range newFolders {
		a.printf("Log: %s\n", folder)
	}
	if snapshot.Devices == nil {
		a.printf("%s  no chip answers\n", at)
	}
	var devices []object
	for _, d := range snapshot.Devices {
		a.printf("%s  %v\n", at, d)
		devices = append(devices, d.JSON())
	}
	return a.emit(object{"time": snapshot.At, "devices": list(devices), "new_logs": list(newFolders), "simulated": s.Simulated})
}
