package datalog

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// cycle writes an hour each of discharge and charge at 1 A, a row every 10 min.
// row gets the step from 0, the seconds into it, and the voltage.
func cycle(header string, row func(step, seconds int, volts float64) string) string {
	log := header + "\n"
	for step, volts := range [][2]float64{{4.1, 3.0}, {3.3, 4.2}} {
		for at := 0; at <= 3600; at += 600 {
			log += row(step, at, volts[0]+(volts[1]-volts[0])*float64(at)/3600) + "\n"
		}
	}
	return log
}

func TestStateSignsAnUnsignedCurrent(t *testing.T) {
	log := func(words ...string) string {
		return save(t, cycle("Time (s),Mode,Voltage (V),Current (A)", func(step, at int, volts float64) string {
			return fmt.Sprintf("%d,%s,%.3f,1", step*3600+at, words[step], volts)
		}))
	}
	for _, words := range [][]string{{"D", "C"}, {"CC_DChg", "CCCV_Chg"}, {"discharge", "CHARGE"}, {"D-CC", "C-CV"}, {"DCH", "CHA"}} {
		near(t, words[0], only(t, log(words...), Options{}).MilliAmpHours, 1000, 1e-6)
	}
	refused(t, log("C", "D"), Options{}, "does not tell charge from discharge")
	refused(t, log("D", "X"), Options{}, "neither charge nor discharge")
}

func TestClockThatRestartsWithEachStepIsJoinedUp(t *testing.T) {
	for _, header := range []string{"Step,Time,U (V),I (A)", "No,Step Time,U (V),I (A)"} {
		a := analyzed(t, save(t, cycle(header, func(step, at int, volts float64) string {
			return fmt.Sprintf("%d,%d:%02d:00,%.3f,%d", step, at/3600, at/60%60, 7.3-volts, 1-2*step)
		})), Options{}, 1)
		near(t, "start", a.Discharges[0].Start, 3600, 0)
		near(t, "mAh", a.Discharges[0].MilliAmpHours, 1000, 1e-6)
		noted(t, a, "starts again")
	}
}

func TestSpellingsOfTime(t *testing.T) {
	for _, times := range [][2]string{
		{"74:59:59.5", "76:59:59.5"},
		{"0d 23:00:5.05", "1d 01:00:5.05"},
		{"0 days 23:00:00", "1 days 01:00:00"},
		{"23:00:00", "1.01:00:00"},
		{"23:30:00", "00:30:00 AM"},
		{"11:00:00 AM", "1:00:00 PM"},
		{"2024-02-28 23:00:00", "2024-02-29 01:00:00"},
		{"2024-03-31T01:00:00+01:00", "2024-03-31T04:00:00+02:00"},
		{"01/02/2024 11:00:00 PM", "02/02/2024 1:00:00 AM"},
		{"01/02/2024 11:00:00 PM", "01/03/2024 1:00:00 AM"},
		{"31.12.23 23:00", "01.01.24 01:00"},
		{"30-Nov-23 23:00:00", "01-Dec-23 01:00:00"},
		{"Nov 30 2023 10:00:00", "Nov 30 2023 12:00:00"},
	} {
		want := 7200.0
		if times[0] == "23:30:00" {
			want = 3600
		}
		d := only(t, save(t, fmt.Sprintf("Time,Voltage (V),Current (A)\n%s,4.1,-1\n%s,3.0,-1\n", times[0], times[1])), Options{})
		near(t, times[1], d.End-d.Start, want, 1e-6)
	}
}

func TestAmbiguousDatesAreAskedAbout(t *testing.T) {
	path := save(t, "Date,Voltage (V),Current (mA)\n01/02/2024 12:00,4.1,-1\n01/05/2024 12:00,3.0,-1\n")
	refused(t, path, Options{}, "--date-order")
	near(t, "mAh", only(t, path, Options{DateOrder: "month-first"}).MilliAmpHours, 3*24, 1e-9)
	near(t, "mAh", only(t, path, Options{DateOrder: "day-first"}).MilliAmpHours, 90*24, 1e-9)
}

func TestBaseUnitsAreAssumedOnlyWherePlausible(t *testing.T) {
	const log = "Step,Cycle,Time,Voltage,Current\n1,1,0,4.1,-AMPS\n1,1,3600,3.0,-AMPS\n"
	noted(t, analyzed(t, save(t, strings.ReplaceAll(log, "AMPS", "1.5")), Options{}, 1), "taken to be in A")
	refused(t, save(t, strings.ReplaceAll(log, "AMPS", "1500")), Options{}, "--current-unit")
}

func TestCutoff(t *testing.T) {
	rest, retry := step{60, 0, 3.2, 3.3}, step{20, -1.5, 3.1, 3.0}
	path := save(t, plainHeader+body(dischargeNegative, drain, rest, retry, rest, retry, rest))
	near(t, "mAh without the retries", only(t, path, Options{}).MilliAmpHours, 1500, 1e-6)
	near(t, "mAh to 3.55 V", only(t, path, Options{Cutoff: "3.55V"}).MilliAmpHours, 750, 1e-6)
	near(t, "mAh of it all", only(t, path, Options{Cutoff: "2V"}).MilliAmpHours, 1500+1500*40.0/3600, 1e-6)
}

func TestLogThatOutgrowsMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("reads a quarter of a million rows")
	}
	const seconds = 10 * ((memoChunks+2)*chunkRows + 5)
	path, scratch := save(t, plainHeader+body(dischargeNegative, step{seconds, -0.0036, 4.1, 3.0})), t.TempDir()
	for _, dir := range []string{scratch, filepath.Join(scratch, "missing")} {
		t.Setenv("TMPDIR", dir)
		d := only(t, path, Options{})
		near(t, "mAh", d.MilliAmpHours, seconds/1000.0, 1e-3)
		near(t, "Wh", d.WattHours, 3.55*seconds/1e6, 1e-4)
	}
	if left, _ := os.ReadDir(scratch); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}
