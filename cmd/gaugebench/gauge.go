package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/probe"
	"github.com/gaugebench/gaugebench/internal/units"
)

// setting turns a command's argument into the change that it asks for.
type setting func(arg string) (func(*ds2780.Dev) error, error)

func newGauge(a *app) *cobra.Command {
	return group("gauge", "Set the gauge's charge count, age, flags and PIO pin",
		newSetting(a, "acr CHARGE|PERCENT", "Set the charge count, as 120mAh or as a state of charge such as 50%", parseACR),
		newSetting(a, "as PERCENT", "Set the age scalar: the share of its new capacity that the cell still has", parseAge),
		newSetting(a, "pio low|release", "Pull the PIO pin low, or release it", parsePIO),
		newSetting(a, "clear", "Clear the power-up and undervoltage flags", func(string) (func(*ds2780.Dev) error, error) { return (*ds2780.Dev).ClearFlags, nil }))
}

func parseACR(arg string) (func(*ds2780.Dev) error, error) {
	if percent, err := units.ParsePercent(arg); err == nil {
		return func(d *ds2780.Dev) error { return d.SetSOC(percent) }, nil
	}
	charge, err := units.ParseCharge(arg)
	return func(d *ds2780.Dev) error { return d.SetACR(charge) }, err
}

func parseAge(arg string) (func(*ds2780.Dev) error, error) {
	percent, err := units.ParsePercent(arg)
	return func(d *ds2780.Dev) error { return d.SetAgeScalar(percent / 100) }, err
}

func parsePIO(arg string) (func(*ds2780.Dev) error, error) {
	released := strings.EqualFold(arg, "release")
	if !released && !strings.EqualFold(arg, "low") {
		return nil, fault.Inputf("%q is no state of the PIO pin; write low or release", arg)
	}
	return func(d *ds2780.Dev) error { return d.SetPIO(released) }, nil
}

func newSetting(a *app, use, short string, parse setting) *cobra.Command {
	arguments := strings.Count(use, " ")
	return &cobra.Command{
		Use: use, Short: short, Args: between(arguments, arguments),
		RunE: func(cmd *cobra.Command, args []string) error {
			change, err := parse(strings.Join(args, ""))
			if err != nil {
				return fault.As(fault.Input, err)
			}
			cell, err := a.optionalCell()
			if err != nil {
				return err
			}
			return a.onGauge(need{}, cell, func(s session, gauge *ds2780.Dev) error {
				if a.dryRun {
					a.printf("Dry run: nothing was set.\n")
				} else if err := change(gauge); err != nil {
					return err
				} else if err := s.Clock.Sleep(cmd.Context(), ds2780.ConversionTime); err != nil { // for RARC to follow
					return err
				}
				r, err := gauge.Read()
				if err != nil {
					return err
				}
				device := probe.Device{ROM: gauge.ROM(), Gauge: &r}
				a.printf("%v\nAS %.1f %%. Flags: %v. The PIO pin is %s.\n", device, 100*r.AgeScalar, r.Status, map[bool]string{true: "high", false: "low"}[r.PIO])
				return a.emit(merged(device.JSON(), object{"simulated": s.Simulated, "dry_run": a.dryRun}))
			})
		},
	}
}
