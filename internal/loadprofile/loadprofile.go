// Package loadprofile reads and writes the current that a device draws over time.
package loadprofile

import (
	"fmt"
	"math"
	"strconv"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
)

// MaxRows is the most rows that Read takes: 23 days at one a second, in 32 MB.
const MaxRows = 2_000_000

// Profile is a load. Amps[i] is drawn from Seconds[i] until Seconds[i+1], and
// is negative when it charges. Seconds starts at 0 and rises; its last value is
// the end, or the period. A profile of one row is a steady current with no end.
type Profile struct {
	Seconds, Amps []float64
	// Celsius is a log's first temperature, if it has one.
	Celsius *float64
	// Assumed says what Read assumed or dropped, a sentence each, safe to print.
	Assumed []string
}

// Read reads a load profile (time_s,current_ma), or a measured log as a load.
// Time counts from the first row. Of rows with the same time the last holds, and
// a log's current holds across a gap. Every error is of kind fault.Input.
func Read(path string, o datalog.Options) (Profile, error) {
	o.AllowLoad, o.MaxRows = true, MaxRows
	log, err := datalog.Open(path, o)
	if err != nil {
		return Profile{}, err
	}
	defer func() { _ = log.Close() }() // it was only read

	p := Profile{Assumed: log.Assumed()}
	var start float64
	var measured bool
	for log.Next() {
		row := log.Row()
		if p.Celsius == nil && !math.IsNaN(row.Celsius) {
			p.Celsius = new(row.Celsius)
		}
		if math.IsNaN(row.Amps) {
			continue
		}
		if p.Seconds == nil {
			start = row.Seconds
		}
		measured = measured || !math.IsNaN(row.Volts)
		p.add(row.Seconds-start, 0-row.Amps) // unlike -x, never a negative zero
	}
	if err := log.Err(); err != nil {
		return Profile{}, err
	}
	if p.Seconds == nil {
		return Profile{}, fault.Inputf("%s has no row with a current; fill in that column, or name another with --current-column", path)
	}
	// A log's last row is a reading, often of the very peak that ended it, so it gets a moment too.
	if last := len(p.Seconds) - 1; measured && last > 0 && p.Amps[last] > 0 {
		p.add(p.Seconds[last]+min(1, p.Seconds[last]-p.Seconds[last-1]), p.Amps[last])
	}
	if start != 0 {
		p.Assumed = append(p.Assumed, fmt.Sprintf("Time counts from the first row, at %s s.", number(start)))
	}
	return p, nil
}

func (p *Profile) add(seconds, amps float64) {
	if last := len(p.Seconds) - 1; last >= 0 && p.Seconds[last] == seconds {
		p.Amps[last] = amps
		return
	}
	p.Seconds, p.Amps = append(p.Seconds, seconds), append(p.Amps, amps)
}

// CSV returns the profile as a file with the columns time_s and current_ma.
func (p Profile) CSV() []byte {
	out := []byte("time_s,current_ma\n")
	for i, seconds := range p.Seconds {
		out = fmt.Appendf(out, "%s,%s\n", number(seconds), number(1000*p.Amps[i]))
	}
	return out
}

// number keeps 15 digits, which leaves out the noise of binary fractions.
func number(x float64) string { return strconv.FormatFloat(x, 'g', 15, 64) }

// MeanAmps is the mean current over the profile, or its only one.
func (p Profile) MeanAmps() float64 {
	last := len(p.Seconds) - 1
	if last == 0 {
		return p.Amps[0]
	}
	var charge float64
	for i := range last {
		charge += p.Amps[i] * (p.Seconds[i+1] - p.Seconds[i])
	}
	return charge / p.Seconds[last]
}
