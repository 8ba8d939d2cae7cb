// Package runlog is the stored form of a run: a folder with a Battery Data
// Format log, a manifest and the report.
package runlog

import (
	"time"

	"github.com/gaugebench/gaugebench/internal/datalog"
)

// Names of the files in a run's folder.
const (
	LogFile      = datalog.RunLog
	ManifestFile = "manifest.json"
	ReportFile   = "report.html"
	ResultFile   = "result.json"
	JUnitFile    = "junit.xml"
	// JournalFile has the steps and discharges as they come, until the run's
	// end puts them in the manifest.
	JournalFile = "journal.jsonl"
)

// Format is the version of the manifest and of the log's columns.
const Format = 1

// Origin says where a run's figures come from.
type Origin string

// The origins of a run.
const (
	Measured  Origin = "measured"  // a pack on a real bench
	Simulated Origin = "simulated" // the virtual rig
	Replayed  Origin = "replayed"  // a log from elsewhere, fed to a simulated gauge
)

func (o Origin) known() bool { return o == Measured || o == Simulated || o == Replayed }

// Outcome is how a run ended.
type Outcome string

// The outcomes of a run.
const (
	Running    Outcome = "running" // still going, or it died
	Done       Outcome = "done"    // finished, with nothing expected of it
	Pass       Outcome = "pass"
	Fail       Outcome = "fail"
	BenchError Outcome = "bench_error"
	SafetyStop Outcome = "safety_stop"
	Aborted    Outcome = "aborted"
)

// Sample is one row of the log. A value that was not read is NaN, and an
// empty cell in the file. Current is positive when charging.
type Sample struct {
	Seconds float64 // since the run began
	Unix    float64 // wall-clock time, for information only
	Step    int     // counts the steps carried out, from 1
	Cycle   int     // from 1

	// The best figures that the bench has: the instruments', else the gauge's.
	Volts, Amps, Celsius float64

	Gauge Gauge
}

// Gauge holds the DS2780's registers, scaled for the real sense resistor.
// Either all are NaN or none is.
type Gauge struct {
	Volts, Amps, AverageAmps float64
	ACR, RAAC, RSAC          float64 // mAh
	RARC, RSRC, AS           float64 // percent
	Status                   float64 // the STATUS byte
}

// Manifest says what was run, on what, and how it ended.
type Manifest struct {
	Format     int       `json:"format"`
	Tool       string    `json:"tool_version"`
	Name       string    `json:"name"`
	Origin     Origin    `json:"origin"`
	Started    time.Time `json:"started"`
	Station    string    `json:"station,omitempty"`
	Bus        string    `json:"bus,omitempty"`
	ROM        string    `json:"rom,omitempty"`
	EEPROM     string    `json:"eeprom_hex"` // the parameter block, bytes 60–7C
	Cell       string    `json:"cell,omitempty"`
	SenseOhms  float64   `json:"sense_resistor_ohm"`
	Script     string    `json:"script,omitempty"`      // the script file's text
	ScriptPath string    `json:"script_path,omitempty"` // or its built-in name
	// ScriptDigest covers the script, its cell and its load profiles.
	ScriptDigest string `json:"script_sha256,omitempty"`
	// Steered says that a controller set the current, so the script alone does not describe the run.
	Steered     bool         `json:"steered,omitempty"`
	CellProfile string       `json:"cell_profile,omitempty"` // as a file
	SourceLog   string       `json:"source_log,omitempty"`   // the log that was replayed
	Instruments []Instrument `json:"instruments,omitempty"`
	// Model is the text of a lifetime model, and ModelName the name of its file.
	Model     string `json:"model,omitempty"`
	ModelName string `json:"model_name,omitempty"`
	// Promised is the lifetime that the script promised, in seconds.
	Promised float64 `json:"promised_s,omitempty"`
	// Reference names what measured the log's current: a role, or "gauge".
	Reference string `json:"current_reference"`

	Outcome    Outcome     `json:"verdict"`
	Reason     string      `json:"reason,omitempty"`
	Steps      []Step      `json:"steps"`
	Discharges []Discharge `json:"discharges"`
	Gaps       []Gap       `json:"gaps,omitempty"`
	Checks     []Check     `json:"checks,omitempty"`
	Notes      []string    `json:"notes,omitempty"` // warnings and assumptions
}

// Instrument identifies an instrument that took part.
type Instrument struct {
	Role     string `json:"role"`
	Identity string `json:"identity"`
}

// Gap is where a run was resumed. The log's test time leaves the gap out, and
// has an empty row there.
type Gap struct {
	At float64 `json:"at_s"`
	// WallSeconds is how long it lasted by the wall clock, which may have jumped.
	WallSeconds float64 `json:"wall_clock_s"`
	// GaugeMAh is what the gauge's count lost meanwhile. It is in no figure of the run.
	GaugeMAh float64 `json:"gauge_mah"`
}

// Step records one step as it was carried out. The nth is Step n in the log.
type Step struct {
	Action  string  `json:"action,omitempty"` // a profiles.Action
	Cycle   int     `json:"cycle,omitempty"`
	Text    string  `json:"text"`
	Start   float64 `json:"start_s"`
	End     float64 `json:"end_s"`
	EndedBy string  `json:"ended_by"` // such as "reached 3 V"
}

// Discharge marks a stretch of the log over which the gauge is scored. The log
// has a row at its start and one at its end.
type Discharge struct {
	Start float64 `json:"start_s"`
	End   float64 `json:"end_s"`
	// ReachedCutoff is false when the discharge stopped early. True SOC and
	// lifetime are then unknown, and no error can be stated.
	ReachedCutoff bool `json:"reached_cutoff"`
}

// Check is one expectation of the script and what became of it.
type Check struct {
	Name     string `json:"name"`
	Expected string `json:"expected"`
	Measured string `json:"measured"`
	Passed   bool   `json:"passed"`
	// Discharge is the one that was judged, from 1, or 0 for the whole run.
	Discharge int `json:"discharge,omitempty"`
}
