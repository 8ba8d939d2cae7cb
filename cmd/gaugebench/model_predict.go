package main

import (
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/loadprofile"
	"github.com/gaugebench/gaugebench/internal/units"
)

func newModelPredict(a *app) *cobra.Command {
	var opts datalog.Options
	var path string
	var repeat bool
	var amps, volts, celsius float64
	cmd := &cobra.Command{
		Use:     "predict MODEL --load CSV",
		Short:   "Predict how long a full cell lasts under a load",
		Example: "  gaugebench model predict cell-model.toml --load radio.csv --repeat\n  gaugebench model predict cell-model.toml --current 24mA",
		Args:    between(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			model, err := battery.Read(args[0])
			if err != nil {
				return err
			}
			load := loadprofile.Profile{Seconds: []float64{0}, Amps: []float64{amps}}
			if (path == "") == (amps == 0) {
				return fault.Inputf("give either --load with a load profile or a log, or --current")
			} else if path != "" {
				if load, err = loadprofile.Read(path, opts); err != nil {
					return err
				}
			}
			if math.IsNaN(celsius) && load.Celsius != nil {
				celsius = *load.Celsius
			}
			celsius = model.Ambient(celsius)
			seconds, err := model.Lifetime(cmd.Context(), model.Full(celsius), load, repeat)
			if err != nil {
				return err
			}
			warnings := model.Extrapolates(celsius, load.MeanAmps(), slices.Max(load.Amps))
			result := object{
				"lifetime_s": units.Round(seconds, 2), "kind": model.Kind, "temperature_c": celsius,
				"assumed": list(load.Assumed), "warnings": list(warnings), "simulated": model.Simulated,
			}
			a.sayIfSimulated(model.Simulated)
			a.printf("Lifetime: %s (%.0f s), by the %s model at %.0f °C.\n", formatSeconds(seconds), seconds, model.Kind, units.Round(celsius, 0))
			if knee := model.Knee(celsius); volts > 0 && knee == nil {
				return fault.Inputf("--voltage needs a model fitted with --kind knee")
			} else if volts > 0 {
				left := knee.SecondsToKnee(volts, load.MeanAmps())
				a.printf("At %g V: %.1f %% is left, and %s to the knee.\n", volts, knee.SOC(volts), formatSeconds(left))
				result["soc_pct"], result["time_to_knee_s"] = known(knee.SOC(volts), 2), known(left, 1)
			}
			a.printNotes(load.Assumed)
			a.warn(warnings...)
			return a.emit(result)
		},
	}
	cmd.Flags().StringVar(&path, "load", "", "a `file`: a load profile (time_s,current_ma), or any measured log")
	cmd.Flags().BoolVar(&repeat, "repeat", false, "play the load over and over; otherwise its last current holds")
	quantityFlag(cmd, &amps, positive(converted(units.ParseCurrent, units.Amps)), "current", "", "a steady `current`, in place of --load")
	quantityFlag(cmd, &volts, positive(converted(units.ParseVoltage, units.Volts)), "voltage", "", "for a knee model: also give the SOC and the time to the knee from this `voltage`")
	temperatureFlag(cmd, &celsius, "the `temperature` around the cell (default: the log's first, else the fitted one nearest 25 °C)")
	opts.AddFlags(cmd.Flags())
	return cmd
}
