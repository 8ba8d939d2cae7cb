package battery

import (
	"fmt"
	"math"
	"path/filepath"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
)

// MaxSteps is the most changes of current that the logs of one command may hold.
const MaxSteps = 2_000_000

// ReadRuns returns the discharges of some logs, and what was assumed in reading them.
// A table of currents and lifetimes serves as a log too.
func ReadRuns(paths []string, opts datalog.Options) (runs []Run, assumed []string, err error) {
	room := MaxSteps
	var notes []string
	files := map[string][]string{} // that each note is about
	for _, path := range paths {
		found, more, err := readLifetimes(path)
		if found == nil && err == nil {
			found, more, err = readLog(path, opts, &room)
		}
		if err != nil {
			return nil, nil, err
		}
		for _, note := range more {
			if files[note] = append(files[note], runName(path)); len(files[note]) == 1 {
				notes = append(notes, note)
			}
		}
		runs = append(runs, found...)
	}
	for _, note := range notes {
		about := files[note][0]
		if n := len(files[note]); n > 1 {
			about += fmt.Sprintf(" and %d more", n-1)
		}
		assumed = append(assumed, about+": "+note)
	}
	if runs == nil {
		return nil, nil, fault.Inputf("there is no discharge in what was given; \"gaugebench analyze\" shows how a log is read")
	}
	return runs, assumed, nil
}

func readLog(path string, opts datalog.Options, room *int) (runs []Run, notes []string, err error) {
	analysis, err := datalog.Analyze(path, opts)
	if err != nil {
		return nil, nil, err
	}
	if len(analysis.Discharges) == 0 {
		return nil, []string{"It holds no discharge."}, nil
	}
	log, err := datalog.Open(path, opts)
	if err != nil {
		return nil, nil, err
	}
	defer log.Close()
	more := log.Next()
	for i, d := range analysis.Discharges {
		t := thinner{Run: Run{Name: runName(path), StartCelsius: math.NaN(), MeanCelsius: d.MeanCelsius, Simulated: analysis.Simulated}, Discharge: d, now: d.Start}
		if len(analysis.Discharges) > 1 {
			t.Name += fmt.Sprintf(" #%d", i+1)
		}
		for ; more && log.Row().Seconds <= d.End; more = log.Next() {
			if t.add(log.Row()); len(t.Steps) > *room {
				return nil, nil, fault.Inputf("%s: the logs hold more than %d changes of current; give fewer, or log less often", text.Line(path), MaxSteps)
			}
		}
		if t.flush(); len(t.Steps) > 0 && t.AmpHours() > 0 {
			runs, *room = append(runs, t.Run), *room-len(t.Steps)
		}
	}
	return runs, analysis.Assumed, log.Err()
}

// runName tells a run's log by its folder, since all have the same file name.
func runName(path string) string {
	if name := filepath.Base(path); name != datalog.RunLog {
		return text.Line(name)
	}
	return text.Line(filepath.Base(filepath.Dir(path)))
}

// thinner merges rows for as long as the current and the voltage change little.
// A row's current stands for the time since the row before, as cyclers log it.
type thinner struct {
	Run
	datalog.Discharge
	now   float64
	open  Step
	volts float64 // where the open step began
}

func (t *thinner) add(row datalog.Row) {
	const leastSteps, mostVolts, mostChange = 150, 0.015, 0.03
	seconds, amps := row.Seconds-t.now, -row.Amps
	if seconds < 0 || math.IsNaN(amps) {
		return
	}
	if math.IsNaN(t.StartCelsius) {
		t.StartCelsius = row.Celsius
	}
	if seconds == 0 {
		return
	}
	if t.now = row.Seconds; math.Abs(amps-t.open.Amps) > mostChange*max(t.Discharge.MeanAmps, math.Abs(amps)) {
		t.flush()
	}
	total := t.open.Seconds + seconds
	t.open = Step{total, (t.open.Amps*t.open.Seconds + amps*seconds) / total, row.Volts}
	if total > (t.End-t.Start)/leastSteps || math.Abs(row.Volts-t.volts) > mostVolts {
		t.flush()
	}
}

func (t *thinner) flush() {
	if t.open.Seconds > 0 {
		t.Steps, t.volts = append(t.Steps, t.open), t.open.Volts
		t.open.Seconds = 0
	}
}
