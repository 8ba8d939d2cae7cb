package runlog

import (
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/safefile"
)

// Run is a stored run.
type Run struct {
	Dir      string
	Manifest Manifest
}

// Open reads the manifest of a run, given its folder or any file in it.
func Open(path string) (*Run, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, safefile.CannotRead(path, err)
	}
	r := &Run{Dir: filepath.Clean(path)}
	if !info.IsDir() {
		r.Dir = filepath.Dir(path)
	}
	own := info.IsDir() || slices.Contains([]string{LogFile, ManifestFile, ReportFile, ResultFile, JUnitFile}, info.Name())
	err = safefile.ReadJSON(filepath.Join(r.Dir, ManifestFile), "run manifest", Format, &r.Manifest)
	switch {
	case !own || errors.Is(err, fs.ErrNotExist):
		return nil, fault.Inputf("%s is not a run of gaugebench, which is a folder with %s and %s; for any other log use \"gaugebench analyze\" or \"gaugebench replay\"",
			path, LogFile, ManifestFile)
	case err != nil:
		return nil, err
	case !r.Manifest.Origin.known():
		return nil, fault.Inputf("%s: the manifest does not say whether the run was measured or simulated, so it is damaged", r.Dir)
	}
	if r.Manifest.Outcome == Running {
		r.replayJournal()
	}
	return r, nil
}

// Samples calls visit for each row of the log, in order.
func (r *Run) Samples(visit func(Sample)) error {
	path := filepath.Join(r.Dir, LogFile)
	if endsBeforeFirstRow(path) {
		return nil
	}
	opts := datalog.Options{DischargeSign: "negative", Extra: []string{unixLabel, stepLabel, cycleLabel}}
	for _, c := range gaugeColumns {
		opts.Extra = append(opts.Extra, c.label)
	}
	log, err := datalog.Open(path, opts)
	if err != nil {
		return err
	}
	defer log.Close()
	for log.Next() {
		row, extra := log.Row(), log.Extra()
		s := Sample{
			Seconds: row.Seconds, Volts: row.Volts, Amps: row.Amps, Celsius: row.Celsius,
			Unix: extra[0], Step: count(extra[1]), Cycle: count(extra[2]),
		}
		for i, register := range s.Gauge.registers() {
			*register = extra[3+i]
		}
		visit(s)
	}
	return log.Err()
}

// endsBeforeFirstRow reports that the run ended before its first reading was
// written whole. datalog knows a cut row only by the rows above it.
func endsBeforeFirstRow(path string) bool {
	const longestRow = 1024
	file, err := os.Open(path)
	if err != nil {
		return false // datalog says why
	}
	defer file.Close()
	most := len(header()) + longestRow
	start, err := io.ReadAll(io.LimitReader(file, int64(most)))
	if err != nil || len(start) == most {
		return false
	}
	_, row, _ := strings.Cut(string(start), "\n")
	return !strings.Contains(row, "\n") && strings.Count(row, ",") < strings.Count(header(), ",")
}

func count(x float64) int {
	if !(x >= 0 && x <= math.MaxInt32) {
		return 0
	}
	return int(x)
}
