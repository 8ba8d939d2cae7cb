package battery

import (
	"fmt"
	"math"
	"slices"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

const maxLifetimes = 1000

func columnOf(header []string, names ...string) int {
	return slices.IndexFunc(header, func(heading string) bool {
		words, _ := units.SplitHeading(heading)
		return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(names, word) })
	})
}

// readLifetimes reads a table of steady currents and how long each lasted. It
// returns nothing if the file is not one.
func readLifetimes(path string) (runs []Run, notes []string, err error) {
	header := datalog.PeekHeader(path)
	current, lifetime := columnOf(header, "current", "load"), columnOf(header, "lifetime", "life", "runtime")
	if current < 0 || lifetime < 0 || columnOf(header, "voltage", "volts", "v") >= 0 {
		return nil, nil, nil
	}
	_, currentUnit := units.SplitHeading(header[current])
	_, timeUnit := units.SplitHeading(header[lifetime])
	perCurrent, currentErr := units.ParseCurrent("1 " + currentUnit)
	perTime, timeErr := units.ParseDuration("1 " + timeUnit)
	if currentErr != nil || timeErr != nil {
		return nil, nil, fault.Inputf("%s: the headings give no units; write them like current_ma and lifetime_min", text.Line(path))
	}
	table, err := datalog.ReadTable(path, maxLifetimes)
	if err != nil {
		return nil, nil, err
	}
	for _, row := range table.Rows {
		var values [2]float64
		for i, column := range []int{current, lifetime} {
			if values[i], err = table.Number(row.Cells[column]); err != nil {
				return nil, nil, fault.Inputf("%s:%d: %s: %w", text.Line(path), row.Line, text.Line(header[column]), err)
			}
			if values[i] = math.Abs(values[i]); !(values[i] > 1e-9 && values[i] < 1e9) {
				return nil, nil, fault.Inputf("%s:%d: %s must be a number above zero", text.Line(path), row.Line, text.Line(header[column]))
			}
		}
		step := Step{Seconds: values[1] * perTime.Seconds(), Amps: values[0] * units.Amps(perCurrent), Volts: math.NaN()}
		runs = append(runs, Run{Name: fmt.Sprintf("%s:%d", runName(path), row.Line), Steps: []Step{step}, StartCelsius: math.NaN(), MeanCelsius: math.NaN()})
	}
	if runs == nil {
		return nil, nil, fault.Inputf("%s has no rows; give one for each current", text.Line(path))
	}
	return runs, table.Assumed, nil
}
