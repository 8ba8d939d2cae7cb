package cellfit

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Run is one discharge. A positive error means that the gauge promised too much.
type Run struct {
	Log       string  `json:"log"`
	Number    int     `json:"discharge"`
	MAh       float64 `json:"mah"`
	MilliAmps float64 `json:"load_ma"`
	Celsius   float64 `json:"mean_temp_c"`
	EndVolts  float64 `json:"end_v"`
	Used      bool    `json:"used"`
	// Flag names what keeps the run out of the curves, and Reason explains it.
	Flag   string `json:"flag"`
	Reason string `json:"reason"`

	SOCErrorMean  *float64 `json:"soc_error_mean_pct"`
	SOCErrorWorst *float64 `json:"soc_error_worst_pct"`
	LifetimeError *float64 `json:"lifetime_error_pct"` // as foretold at the start

	file                     *logFile
	span                     datalog.Discharge
	charge                   charge  // the one before it
	restVolts                float64 // just before it, or 0
	startCelsius, endCelsius float64
	countMAh                 float64    // the log's running count at its start
	curve                    page.Trace // volts against mAh delivered
}

func (run *Run) name() string  { return fmt.Sprintf("%s #%d", run.file.name, run.Number) }
func (run *Run) amps() float64 { return run.span.MeanAmps }

type logFile struct {
	path, name string
	checkOnly  bool
	celsius    float64 // for rows that have none
	runs       []*Run
	charges    []charge
	peakAmps   float64
	assumed    []string // by the reader
}

func (r *Result) readLogs(ctx context.Context, paths []string) error {
	all, given := slices.Concat(paths, r.options.Check), r.options.Temperatures
	if len(all) > mostLogs {
		return fault.Inputf("%d logs were given, and the limit is %d; keep a few for each temperature", len(all), mostLogs)
	}
	if len(given) > 1 && len(given) != len(all) {
		return fault.Inputf("--temperature was given %d times for %d logs; give it once, or once for each log in order", len(given), len(all))
	}
	for i, path := range all {
		f := &logFile{path: path, name: text.Line(filepath.Base(path)), checkOnly: i >= len(paths), celsius: roomCelsius}
		if slices.Contains(all[:i], path) {
			return fault.Inputf("%s was given twice; name each log once", path)
		}
		if slices.ContainsFunc(all, func(other string) bool { return other != path && filepath.Base(other) == filepath.Base(path) }) {
			f.name = text.Line(path)
		}
		if len(given) > 0 {
			f.celsius = units.Celsius(given[min(i, len(given)-1)])
		}
		if err := r.readLog(ctx, f); err != nil {
			return err
		}
		r.logs, r.Runs = append(r.logs, f), append(r.Runs, f.runs...)
	}
	if len(r.Runs) > 0 {
		r.typicalMAh = mean(r.Runs, func(run *Run) float64 { return run.MAh })
	}
	return nil
}

// noteReading passes on what the reader assumed, once for all the logs it holds for.
func (r *Result) noteReading() {
	var order []string
	names := map[string][]string{}
	for _, f := range r.logs {
		for _, assumed := range f.assumed {
			if names[assumed] == nil {
				order = append(order, assumed)
			}
			names[assumed] = append(names[assumed], f.name)
		}
	}
	for _, assumed := range order {
		if logs := names[assumed]; len(logs) > 2 {
			r.notef("%s and %d more logs: %s", logs[0], len(logs)-1, assumed)
		} else {
			r.notef("%s: %s", strings.Join(logs, " and "), assumed)
		}
	}
}

func (r *Result) readLog(ctx context.Context, f *logFile) error {
	analysis, err := datalog.Analyze(f.path, r.options.Reading)
	if err != nil {
		return err
	}
	if len(r.Runs)+len(analysis.Discharges) > mostRuns {
		return fault.Inputf("with %s the logs hold more than %d discharges, which is the limit; keep a few for each temperature", f.path, mostRuns)
	}
	r.Simulated = r.Simulated || analysis.Simulated
	f.assumed = analysis.Assumed
	reader, err := datalog.Open(f.path, r.options.Reading)
	if err != nil {
		return err
	}
	defer reader.Close()
	if !reader.HasTemperature() && len(r.options.Temperatures) == 0 {
		r.warnf("%s has no temperature, so %d °C was assumed; give --temperature to change that", f.name, roomCelsius)
	}
	for i, d := range analysis.Discharges {
		if math.IsNaN(d.EndVolts) {
			return fault.Inputf("discharge %d of %s has no voltages; check --voltage-column", i+1, f.path)
		}
		if math.IsNaN(d.MeanCelsius) {
			d.MeanCelsius = f.celsius
		}
		if d.MeanCelsius < -40 || d.MeanCelsius > 85 {
			return fault.Inputf("discharge %d of %s is at %.0f °C, outside the gauge's -40 to 85 °C; check --temperature-column and --temperature", i+1, f.path, d.MeanCelsius)
		}
		f.runs = append(f.runs, &Run{
			Log: f.path, Number: i + 1, MAh: tidy(d.MilliAmpHours), MilliAmps: tidy(d.MeanAmps * 1e3), Celsius: units.Round(d.MeanCelsius, 1),
			EndVolts: units.Round(d.EndVolts, 3), file: f, span: d, startCelsius: math.NaN(),
		})
	}
	f.walk(ctx, reader)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return reader.Err()
}

// walk follows the log for what lies between its discharges, and for their shapes.
func (f *logFile) walk(ctx context.Context, reader *datalog.Reader) {
	var c charge
	var count, rest, delivered float64
	last, runs := datalog.Row{Seconds: math.NaN(), Celsius: f.celsius}, f.runs
	for reader.Next() && ctx.Err() == nil {
		row := reader.Row()
		if math.IsNaN(row.Volts) || math.IsNaN(row.Amps) {
			continue
		}
		if math.IsNaN(row.Celsius) {
			row.Celsius = last.Celsius
		}
		var mah float64
		if !math.IsNaN(last.Seconds) {
			mah = (row.Amps + last.Amps) / 2 * (row.Seconds - last.Seconds) / 3.6
		}
		last, f.peakAmps = row, max(f.peakAmps, math.Abs(row.Amps))
		for len(runs) > 0 && row.Seconds > runs[0].span.End {
			runs = runs[1:]
		}
		if len(runs) == 0 || row.Seconds < runs[0].span.Start || math.IsNaN(runs[0].startCelsius) && row.Amps > -0.02*runs[0].amps() {
			c.add(row, mah)
			if count, rest = count+mah, 0; len(runs) > 0 && math.Abs(row.Amps) < 0.02*runs[0].amps() {
				rest = row.Volts
			}
			continue
		}
		run := runs[0]
		if math.IsNaN(run.startCelsius) {
			run.startCelsius, run.countMAh, run.restVolts, run.charge = row.Celsius, count, rest, c
			f.charges, c, rest, delivered = append(f.charges, c), charge{}, 0, 0
			mah = row.Amps * (row.Seconds - run.span.Start) / 3.6
		}
		count += mah
		delivered, run.endCelsius = max(delivered, run.countMAh-count), row.Celsius
		run.curve.Add(delivered, row.Volts)
	}
	f.charges = append(f.charges, c)
}
