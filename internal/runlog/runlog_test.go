package runlog

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
)

const frozenDir = "testdata/format1"

// frozenSamples and frozenManifest are what the files in frozenDir hold.
var frozenSamples = []Sample{
	{0, 1767323045, 1, 1, 4.1, -0.024, 25.5, Gauge{4.09, -0.0241, -0.0239, 140.5, 131.2, 136, 99, 98, 100, 130}},
	{3.5, 1767323048.5, 1, 1, 4.05, -0.024, math.NaN(), NoGauge()},
	{7, 1767323052, 2, 3, 3, -0.025, 25.625, Gauge{3.01, -0.0251, -0.024, 10.25, 1.6, 4.8, 1, 3, 99.21875, 2}},
}

func frozenManifest() Manifest {
	return Manifest{
		Format: 1, Tool: "1.0.0", Name: "sample", Origin: Simulated, Started: time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC),
		Station: "virtual rig", Bus: "ds2480b:sim", ROM: "32-6C-F3-5B-99-00-00-D2",
		EEPROM: "00001340D7DC8007290514A0374C572C2C422C210B1616370408000407",
		Cell:   "Lishen SP0405AC", SenseOhms: 0.22, Script: "format = 1\n", SourceLog: "cycler.csv",
		Instruments: []Instrument{{"meter", "simulated meter"}}, Reference: "meter",
		Outcome: Fail, Reason: "capacity too low",
		Steps:      []Step{{Text: "Discharge at 24 mA until 3.0 V", Start: 0.5, End: 7, EndedBy: "reached 3 V"}},
		Discharges: []Discharge{{3.5, 7, true}},
		Checks:     []Check{{Name: "end voltage", Expected: "3 V", Measured: "3 V", Passed: true}},
		Notes:      []string{"The readings are made up."},
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, samples ...Sample) string {
	t.Helper()
	m := frozenManifest()
	w, err := Create(t.TempDir(), &m)
	must(t, err)
	for _, s := range samples {
		must(t, w.Append(s))
	}
	must(t, w.Close())
	return w.Dir()
}

func wantRun(t *testing.T, path string, want ...Sample) {
	t.Helper()
	run, err := Open(path)
	must(t, err)
	if !reflect.DeepEqual(run.Manifest, frozenManifest()) {
		t.Errorf("manifest is %+v, want %+v", run.Manifest, frozenManifest())
	}
	var got []Sample
	must(t, run.Samples(func(s Sample) { got = append(got, s) }))
	if fmt.Sprint(got) != fmt.Sprint(want) { // as text, since NaN equals nothing
		t.Errorf("samples are\n%v, want\n%v", got, want)
	}
}

func logText(t *testing.T, dir string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, LogFile))
	must(t, err)
	return string(data)
}

func TestFrozenFormat1Opens(t *testing.T) {
	for _, name := range []string{"", LogFile, ManifestFile} {
		wantRun(t, filepath.Join(frozenDir, name), frozenSamples...)
	}
}

func TestFrozenJournalOpens(t *testing.T) {
	run, err := Open(frozenDir + "-unfinished")
	must(t, err)
	m, last := run.Manifest, Step{"discharge", 1, "Discharge at 24 mA until 3.0 V", 3.5, 7, "reached 3 V"}
	if len(m.Steps) != 2 || m.Steps[1] != last || !reflect.DeepEqual(m.Discharges, []Discharge{{3.5, 7, true}}) || !reflect.DeepEqual(m.Gaps, []Gap{{3.5, 60, 0.4}}) {
		t.Errorf("got %+v", m)
	}
}

func TestWriterStillWritesFormat1(t *testing.T) {
	if got, want := logText(t, write(t, frozenSamples...)), logText(t, frozenDir); got != want {
		t.Errorf("log is\n%swant\n%s", got, want)
	}
}

func TestGapsSurviveARoundTrip(t *testing.T) {
	n := math.NaN()
	gaps := map[string]func(*Sample){
		"voltage":    func(s *Sample) { s.Volts = n },
		"current":    func(s *Sample) { s.Amps = n },
		"gauge":      func(s *Sample) { s.Gauge = NoGauge() },
		"everything": func(s *Sample) { s.Unix, s.Volts, s.Amps, s.Celsius, s.Gauge = n, n, n, n, NoGauge() },
	}
	for name, blank := range gaps {
		for _, rows := range [][]int{{0}, {1}, {2}, {0, 1, 2}} {
			t.Run(fmt.Sprint(name, rows), func(t *testing.T) {
				samples := append([]Sample{}, frozenSamples...)
				for _, row := range rows {
					blank(&samples[row])
				}
				wantRun(t, write(t, samples...), samples...)
			})
		}
	}
}

// A power cut can end the file at any byte. A part of a number must never be
// read as a smaller one.
func TestLogCutAtAnyByteKeepsItsWholeRows(t *testing.T) {
	dir, whole := write(t), logText(t, frozenDir)
	for size := range len(whole) {
		kept := whole[:size]
		must(t, os.WriteFile(filepath.Join(dir, LogFile), []byte(kept), 0o644))
		rows := max(strings.Count(kept, "\n")-1, 0)
		// The origin is the last cell, so a row cut inside it has all its numbers.
		if last := kept[strings.LastIndex(kept, "\n")+1:]; size > len(header()) && strings.Count(last, ",") == strings.Count(header(), ",") {
			rows++
		}
		if !t.Run(fmt.Sprint(size), func(t *testing.T) { wantRun(t, dir, frozenSamples[:rows]...) }) {
			return
		}
	}
}

func TestRunWithNoRows(t *testing.T) { wantRun(t, write(t)) }

func TestTimeCannotRunBackwards(t *testing.T) {
	m := frozenManifest()
	w, err := Create(t.TempDir(), &m)
	must(t, err)
	must(t, w.Append(frozenSamples[2]))
	for _, seconds := range []float64{6.9, math.NaN(), math.Inf(1)} {
		if w.Append(Sample{Seconds: seconds}) == nil {
			t.Errorf("a sample at %v s was accepted", seconds)
		}
	}
	must(t, w.Close())
	wantRun(t, w.Dir(), frozenSamples[2])
}

func TestOpenRefusesWhatItCannotTrust(t *testing.T) {
	for manifest, want := range map[string]string{
		`{"format": 2, "origin": "measured"}`: "upgrade gaugebench",
		`{"format": 1}`:                       "measured or simulated",
		`{"format": 1, "orig`:                 ManifestFile,
	} {
		dir := t.TempDir()
		must(t, os.WriteFile(filepath.Join(dir, ManifestFile), []byte(manifest), 0o644))
		if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error is %v, want %q in it", manifest, err, want)
		}
	}
	if _, err := Open(t.TempDir()); err == nil || !strings.Contains(err.Error(), "is not a run") {
		t.Errorf("empty folder: error is %v", err)
	}
}
