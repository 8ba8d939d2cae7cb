package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/calibrate"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/units"
)

func referenceFlags(cmd *cobra.Command, current *physic.ElectricCurrent, conversions *int) {
	quantityFlag(cmd, current, units.ParseCurrent, "current", "", "the reference `current` (default: C/2, kept within the gauge's range)")
	cmd.Flags().IntVar(conversions, "conversions", 8, "how many 3.5 s conversions to average at each point")
}

func newGain(a *app) *cobra.Command {
	var opts calibrate.GainOptions
	var points int
	cmd := &cobra.Command{
		Use:     "gain",
		Short:   "Force a reference current, set RSGAIN, and measure again to prove it",
		Example: "  gaugebench calibrate gain --station sim --cell lishen-sp0405ac --current 30mA",
		Args:    between(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if opts.OnePoint = points == 1; points != 1 && points != 2 {
				return fault.Inputf("--points is 1 or 2")
			}
			return a.calibration(cmd.Context(), station.Electrical, func(s calibrate.Setup) error {
				r, err := calibrate.Gain(cmd.Context(), s, opts)
				return a.showAdjusted(s, gainAdjusted(r), err)
			})
		},
	}
	referenceFlags(cmd, &opts.Current, &opts.Conversions)
	cmd.Flags().IntVar(&points, "points", 2, "2 also measures at no current, so that offset does not leak into gain")
	quantityFlag(cmd, &opts.Tolerance, positive(units.ParsePercent), "tolerance", "1%", "the `percentage` that error and uncertainty together must be within")
	return cmd
}

func gainAdjusted(r calibrate.GainResult) adjusted {
	return adjusted{r.Result, "RSGAIN", "%", "pct", r.Before.String(), r.After.String(), object{
		"rsgain_before": r.Before.Factor(), "rsgain_after": r.After.Factor(), "reference_ma": units.MilliAmps(r.Reference),
		"rsgain_before_hex": fmt.Sprintf("%04X", uint16(r.Before)), "rsgain_after_hex": fmt.Sprintf("%04X", uint16(r.After)),
	}}
}

func newOffset(a *app) *cobra.Command {
	var opts calibrate.OffsetOptions
	var tolerance physic.ElectricPotential
	cmd := &cobra.Command{
		Use:     "offset",
		Short:   "Measure at no current, and set AB to cancel the offset",
		Example: "  gaugebench calibrate offset --station sim",
		Args:    between(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			opts.Tolerance = 1e6 * units.Volts(tolerance)
			return a.calibration(cmd.Context(), station.Electrical, func(s calibrate.Setup) error {
				r, err := calibrate.Offset(cmd.Context(), s, opts)
				return a.showAdjusted(s, adjusted{r.Result, "AB", "µV", "uv", fmt.Sprint(int(r.Before)), fmt.Sprint(int(r.After)),
					object{"ab_before_uv": r.Before.Microvolts(), "ab_after_uv": r.After.Microvolts()}}, err)
			})
		},
	}
	cmd.Flags().IntVar(&opts.Conversions, "conversions", 32, "how many 3.5 s conversions to average")
	quantityFlag(cmd, &tolerance, positive(units.ParseVoltage), "tolerance", "4uV", "the sense `voltage` that error and uncertainty together must be within")
	return cmd
}

func newTempco(a *app) *cobra.Command {
	var opts calibrate.TempcoOptions
	cmd := &cobra.Command{
		Use:     "tempco",
		Short:   "Measure the gain at several temperatures, and set RSTC",
		Example: "  gaugebench calibrate tempco --station sim --at 5C --at 25C --at 45C",
		Args:    between(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.calibration(cmd.Context(), station.Electrical|station.Chamber, func(s calibrate.Setup) error {
				r, err := calibrate.Tempco(cmd.Context(), s, opts)
				return a.showAdjusted(s, adjusted{r.Result, "RSTC", "ppm/°C", "ppm_per_c", fmt.Sprint(int(r.Before)), fmt.Sprint(int(r.After)),
					object{"rstc_before_ppm_per_c": r.Before.PPM(), "rstc_after_ppm_per_c": r.After.PPM()}}, err)
			})
		},
	}
	referenceFlags(cmd, &opts.Current, &opts.Conversions)
	quantitiesFlag(cmd, &opts.Temperatures, units.ParseTemperature, "at", "a `temperature` to measure at; give it twice or more (default: 10 and 40 °C)")
	quantityFlag(cmd, &opts.Tolerance, positive(units.ParseNumber), "tolerance", "100", "the `ppm/°C` that error and uncertainty together must be within")
	return cmd
}

func newSweep(a *app) *cobra.Command {
	var opts calibrate.SweepOptions
	cmd := &cobra.Command{
		Use:     "sweep",
		Short:   "Measure the error against current, the noise and the voltage; writes nothing",
		Example: "  gaugebench calibrate sweep --station sim --at 5mA --at 50mA",
		Args:    between(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.calibration(cmd.Context(), station.Electrical, func(s calibrate.Setup) error {
				r, err := calibrate.Sweep(cmd.Context(), s, opts)
				if r.Report == "" {
					return err
				}
				a.printf("\n%sReport: %s\n", r.Text(), r.Report)
				return cmp.Or(err, a.emit(r))
			})
		},
	}
	quantitiesFlag(cmd, &opts.Currents, units.ParseCurrent, "at", "a `current` to measure at; give it once for each (default: a 1-2-5 series up to 1C)")
	cmd.Flags().IntVar(&opts.Conversions, "conversions", 4, "how many 3.5 s conversions to average at each current")
	cmd.Flags().IntVar(&opts.NoiseConversions, "noise-conversions", 100, "how many conversions make the noise statistics")
	quantityFlag(cmd, &opts.Tolerance, positive(units.ParsePercent), "tolerance", "1%", "the gain error allowed, as a `percentage`")
	return cmd
}
