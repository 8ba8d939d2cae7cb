package main

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

func newAnalyze(a *app) *cobra.Command {
	var opts datalog.Options
	cmd := &cobra.Command{
		Use:   "analyze LOG",
		Short: "List the discharges in a measured log",
		Args:  between(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			analysis, err := datalog.Analyze(args[0], opts)
			if err != nil {
				return err
			}
			if analysis.Simulated {
				a.printf("SIMULATED: this log comes from the virtual rig.\n")
			}
			rows := [][]string{{"No", "Start", "Duration", "mAh", "Wh", "Mean mA", "End V", "Mean °C"}}
			var discharges []object
			for i, d := range analysis.Discharges {
				rows = append(rows, []string{
					fmt.Sprint(i + 1), units.FormatDuration(units.FromSeconds(d.Start)), units.FormatDuration(units.FromSeconds(d.End - d.Start)),
					units.Number(d.MilliAmpHours, 6), units.Number(d.WattHours, 5), units.Number(1000*math.Abs(d.MeanAmps), 4),
					cellText(d.EndVolts, 3), cellText(d.MeanCelsius, 1),
				})
				discharges = append(discharges, object{
					"start_s": known(d.Start, 3), "duration_s": known(d.End-d.Start, 3), "mah": known(d.MilliAmpHours, 4), "wh": known(d.WattHours, 6),
					"mean_current_ma": known(-1000*math.Abs(d.MeanAmps), 4), "end_v": known(d.EndVolts, 4), "mean_temp_c": known(d.MeanCelsius, 2),
				})
			}
			if a.printf("%s: %d rows, discharges: %d\n", args[0], analysis.Rows, len(discharges)); discharges != nil {
				a.printf("%s", text.Table(rows))
			}
			for _, assumption := range analysis.Assumed {
				a.printf("Note: %s\n", assumption)
			}
			return a.emit(object{"discharges": list(discharges), "assumed": list(analysis.Assumed), "simulated": analysis.Simulated})
		},
	}
	opts.AddFlags(cmd.Flags())
	cmd.Flags().StringVar(&opts.Cutoff, "cutoff", "", "end each discharge at its first row at or below this `voltage`, such as 2.8V")
	return cmd
}

// known rounds a figure for JSON, where an unknown one is null.
func known(x float64, decimals int) any {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return units.Round(x, decimals)
}

// cellText rounds a figure for a table, where an unknown one is a dash.
func cellText(x float64, decimals int) string {
	if math.IsNaN(x) {
		return "-"
	}
	return fmt.Sprintf("%.*f", decimals, units.Round(x, decimals))
}
