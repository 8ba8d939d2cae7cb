// Package score sets lifetime models side by side on measured runs.
package score

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Entrant is a model with a name.
type Entrant struct {
	Name string
	*battery.Model
}

// Board has every model's error on every run.
type Board struct {
	Models    []string `json:"models"`
	Runs      []Run    `json:"runs"`
	Groups    []Group  `json:"groups"`
	Repeat    bool     `json:"repeat"`
	Simulated bool     `json:"simulated"`
	Notes     []string `json:"notes"`

	entrants []Entrant
}

// Run is one discharge. Errors are (predicted − measured) / measured.
type Run struct {
	Name          string             `json:"name"`
	Celsius       float64            `json:"temperature_c"`
	MeanMilliAmps float64            `json:"mean_current_ma"`
	Steady        bool               `json:"steady"`
	Seconds       float64            `json:"lifetime_s"`
	Predicted     map[string]float64 `json:"predicted_s"`
	Errors        map[string]float64 `json:"error_pct"`

	measured battery.Run
}

// Group is the runs of one kind of load at one temperature.
type Group struct {
	Celsius    float64            `json:"temperature_c"`
	Steady     bool               `json:"steady"`
	Runs       int                `json:"runs"`
	MeanErrors map[string]float64 `json:"mean_error_pct"` // of the magnitudes
}

// FitAll fits every kind of model that the steady runs allow.
func FitAll(runs []battery.Run, cutoff float64) (entrants []Entrant, notes []string, err error) {
	steady := slices.DeleteFunc(slices.Clone(runs), func(r battery.Run) bool { return !r.Steady() })
	if len(steady) == 0 {
		return nil, nil, fault.Inputf("no run has a steady current to fit the models to; add some, or name a model file")
	}
	selection, err := battery.Select(steady, cutoff)
	if err != nil {
		return nil, nil, err
	}
	notes = slices.Concat(selection.Notes, []string{"The models were fitted to the steady runs, so only the changing loads test them."})
	for _, kind := range battery.Kinds {
		m, leftOut, err := selection.Fit(kind)
		if err != nil {
			notes = append(notes, fmt.Sprintf("Not scored: %v.", err))
			continue
		}
		entrants, notes = append(entrants, Entrant{string(kind), m}), append(notes, leftOut...)
	}
	return entrants, notes, nil
}

// Score predicts each run that reaches the cut-off. A model sees the run's
// currents and its first temperature, and no voltage.
func Score(ctx context.Context, entrants []Entrant, runs []battery.Run, cutoff float64, repeat bool) (*Board, error) {
	b := &Board{Repeat: repeat, Notes: []string{}, entrants: entrants}
	for _, e := range entrants {
		b.Models, b.Simulated = append(b.Models, e.Name), b.Simulated || e.Simulated
		if cutoff == 0 {
			cutoff = e.Cutoff
		}
		if e.Cutoff != 0 && e.Cutoff != cutoff {
			b.note("%s was fitted down to %g V, and the runs are scored down to %g V.", e.Name, e.Cutoff, cutoff)
		}
	}
	for _, whole := range runs {
		run, reached := whole.Until(cutoff)
		if !reached && cutoff > 0 {
			b.note("%s is not scored: it does not reach %g V.", run.Name, cutoff)
			continue
		}
		if err := b.add(ctx, run); err != nil {
			return nil, fmt.Errorf("%s: %w", run.Name, err)
		}
	}
	if b.Runs == nil {
		return nil, fault.Inputf("no run reaches %g V, so none has a lifetime; check --cutoff", cutoff)
	}
	b.group()
	return b, nil
}

func (b *Board) note(format string, a ...any) { b.Notes = append(b.Notes, fmt.Sprintf(format, a...)) }

func (b *Board) add(ctx context.Context, run battery.Run) error {
	last := b.entrants[len(b.entrants)-1]
	row := Run{
		Name: run.Name, Celsius: units.Round(last.Ambient(run.StartCelsius), 1), MeanMilliAmps: units.Round(1000*run.MeanAmps(), 3),
		Steady: run.Steady(), Seconds: units.Round(run.Seconds(), 1), Predicted: map[string]float64{}, Errors: map[string]float64{}, measured: run,
	}
	for _, e := range b.entrants {
		seconds, err := e.Lifetime(ctx, e.Full(run.StartCelsius), run.Load(), b.Repeat)
		if err != nil {
			return err
		}
		row.Predicted[e.Name], row.Errors[e.Name] = units.Round(seconds, 1), units.Round(100*(seconds/run.Seconds()-1), 2)
	}
	const note = "Some runs lie beyond the currents or temperatures that were fitted, so the models extrapolate there."
	if last.Extrapolates(run.StartCelsius, run.MeanAmps(), run.PeakAmps()) != nil && !slices.Contains(b.Notes, note) {
		b.note(note)
	}
	b.Runs, b.Simulated = append(b.Runs, row), b.Simulated || run.Simulated
	return nil
}

// group sorts the runs, steady ones first, and takes means at each temperature.
func (b *Board) group() {
	const band = 5
	nominal := func(r Run) float64 { return units.Round(band*math.Round(r.Celsius/band), 0) }
	order := func(r Run) float64 { return nominal(r) + map[bool]float64{false: 1000}[r.Steady] }
	slices.SortStableFunc(b.Runs, func(x, y Run) int { return int(order(x) - order(y)) })
	for i, r := range b.Runs {
		if i == 0 || order(r) != order(b.Runs[i-1]) {
			b.Groups = append(b.Groups, Group{Celsius: nominal(r), Steady: r.Steady, MeanErrors: map[string]float64{}})
		}
		g := &b.Groups[len(b.Groups)-1]
		g.Runs++
		for name, e := range r.Errors {
			g.MeanErrors[name] += math.Abs(e)
		}
	}
	for _, g := range b.Groups {
		for name, sum := range g.MeanErrors {
			g.MeanErrors[name] = units.Round(sum/float64(g.Runs), 2)
		}
	}
}
