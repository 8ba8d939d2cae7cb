package report

import (
	"errors"
	"path/filepath"

	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/safefile"
)

// Conclude gives the report the verdict that was reached from its figures, which
// saves reading the log again.
func (r *Report) Conclude(outcome runlog.Outcome, reason string, checks []runlog.Check) {
	r.manifest.Outcome, r.manifest.Reason, r.manifest.Checks = outcome, reason, checks
	r.stateVerdict()
}

// Save writes the page, the JSON result and the JUnit file into the run's
// folder, each whole or not at all. One that fails does not keep the others back.
func (r *Report) Save() error {
	in := func(name string) string { return filepath.Join(r.Summary.Folder, name) }
	return errors.Join(
		r.WriteHTML(in(runlog.ReportFile)),
		safefile.WriteJSON(in(runlog.ResultFile), r.Summary),
		r.writeJUnit(in(runlog.JUnitFile)))
}
