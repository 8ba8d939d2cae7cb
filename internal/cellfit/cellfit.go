// Package cellfit makes a cell profile from measured logs.
//
//	read        the discharges and charges of each log
//	screen      which of them can be trusted
//	curves      Full, Active Empty and Standby Empty
//	thresholds  the rest of the profile
//	score       the logs, replayed through a gauge that holds the profile
package cellfit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/profiles"
)

const (
	resultFormat = 1
	mostLogs     = 200
	mostRuns     = 2000
	roomCelsius  = 25
)

// Options overrides what is otherwise worked out from the logs. Any may be zero.
type Options struct {
	Name    string
	Reading datalog.Options
	// Check names logs that are only scored, and do not shape the profile.
	Check []string
	// Temperatures stand in where a log has none: one for all, or one for each
	// log, those of Check last.
	Temperatures []physic.Temperature
	// ChargedAt is the temperature of charges that the logs do not show.
	ChargedAt physic.Temperature

	Cutoff, FullVoltage       physic.ElectricPotential
	ActiveLoad, StandbyLoad   physic.ElectricCurrent
	FullCurrent, EmptyCurrent physic.ElectricCurrent
	RatedCapacity             ds2780.Charge
	SenseResistor             physic.ElectricResistance
}

// Source says where a value came from.
type Source string

// The sources. An estimate rests on a measurement of something else.
const (
	Measured     Source = "measured"
	Interpolated Source = "interpolated"
	Estimated    Source = "estimated"
	Assumed      Source = "assumed"
	Given        Source = "given"
)

// Level is one curve at one temperature.
type Level struct {
	MAh       float64 `json:"mah"`
	StoredMAh float64 `json:"stored_mah"` // once rounded for the chip
	Source    Source  `json:"source"`
}

// Point is the three curves at one of the gauge's temperatures.
type Point struct {
	Celsius      float64 `json:"temperature_c"`
	Full         Level   `json:"full"`
	ActiveEmpty  Level   `json:"active_empty"`
	StandbyEmpty Level   `json:"standby_empty"`
}

// Setting is a value of the profile other than its curves.
type Setting struct {
	Name   string `json:"name"`
	Value  string `json:"value"`
	Source Source `json:"source"`
	Reason string `json:"reason"`
}

// Result is a profile with the evidence for it. It marshals to the JSON that
// other programs get.
type Result struct {
	Cell *profiles.Cell `json:"-"`

	Format    int        `json:"format"`
	Simulated bool       `json:"simulated"` // any log is; the gauge of the replay always is
	ModelHex  string     `json:"model_hex"`
	Points    [5]Point   `json:"points"`
	Settings  []Setting  `json:"settings"`
	Runs      []*Run     `json:"runs"`
	Errors    []Accuracy `json:"expected_errors"`
	Notes     []string   `json:"notes"`
	Warnings  []string   `json:"warnings"`

	options               Options
	logs                  []*logFile
	typicalMAh            float64
	cutoffVolts           float64
	activeAmps, lightAmps float64
	samples               [3]samples // behind each curve, in the order of Point.levels
}

// Fit makes a profile that is sure to encode, and scores it.
func Fit(ctx context.Context, paths []string, o Options) (*Result, error) {
	r := &Result{Format: resultFormat, options: o, Notes: []string{}, Warnings: []string{}}
	if err := r.readLogs(ctx, paths); err != nil {
		return nil, err
	}
	if err := r.screen(); err != nil {
		return nil, err
	}
	if err := r.chooseLoads(); err != nil {
		return nil, err
	}
	r.fitCurves()
	r.noteReading()
	if err := r.encode(r.model()); err != nil {
		return nil, err
	}
	if err := r.score(ctx); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Result) encode(m ds2780.Model) error {
	bytes, warnings, err := m.Encode()
	if err != nil {
		return fault.Inputf("no profile was made, because the gauge cannot hold it: %w", err)
	}
	stored, err := bytes.Decode(m.Scale())
	if err != nil {
		return fault.As(fault.Input, err)
	}
	for p, c := range stored.Curves {
		for i, charge := range []ds2780.Charge{c.Full, c.ActiveEmpty, c.StandbyEmpty} {
			r.Points[p].levels()[i].StoredMAh = tidy(float64(charge) / float64(ds2780.MilliAmpereHour))
		}
	}
	r.Cell = &profiles.Cell{Name: r.options.Name, Model: m, Warnings: warnings}
	r.ModelHex, r.Warnings = bytes.String(), append(r.Warnings, warnings...)
	return nil
}

func (p *Point) levels() [3]*Level { return [3]*Level{&p.Full, &p.ActiveEmpty, &p.StandbyEmpty} }

func (r *Result) notef(format string, a ...any) { r.Notes = append(r.Notes, fmt.Sprintf(format, a...)) }

func (r *Result) warnf(format string, a ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, a...))
}

func where[T any](all []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(x T) bool { return !keep(x) })
}

func mean[T any](all []T, of func(T) float64) (sum float64) {
	for _, x := range all {
		sum += of(x)
	}
	return sum / float64(len(all))
}

// grouped sorts, and starts a new group at each item that is not like its group's first.
func grouped[T any](all []T, key func(T) float64, alike func(a, b float64) bool) (groups [][]T) {
	for _, x := range slices.SortedStableFunc(slices.Values(all), func(a, b T) int { return cmp.Compare(key(a), key(b)) }) {
		if n := len(groups); n > 0 && alike(key(groups[n-1][0]), key(x)) {
			groups[n-1] = append(groups[n-1], x)
		} else {
			groups = append(groups, []T{x})
		}
	}
	return groups
}

// longest returns the first of the largest groups.
func longest[T any](groups [][]T) []T {
	return slices.MaxFunc(groups, func(a, b []T) int { return cmp.Compare(len(a), len(b)) })
}

func sameTemperature(a, b float64) bool { return math.Abs(a-b) <= 4 }
func sameLoad(a, b float64) bool        { return max(a, b) <= 1.1*min(a, b) }

// tidy keeps five digits, which is finer than any step of the gauge.
func tidy(x float64) float64 {
	if math.Abs(x) < 1e-6 {
		return 0
	}
	scale := math.Pow(10, 4-math.Floor(math.Log10(math.Abs(x))))
	return math.Round(x*scale) / scale
}
