// Package replay feeds a measured log to a simulated DS2780 and leaves the same
// folder as a run, so that a profile can be judged before a pack is programmed.
package replay

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"time"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/forecast"
	"github.com/gaugebench/gaugebench/internal/report"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/internal/version"
	"github.com/gaugebench/gaugebench/profiles"
)

// longest bounds the work, which grows with the log's duration and not its size.
const longest = 400 * 24 * time.Hour

// Job is one log and one profile.
type Job struct {
	Log     string
	Options datalog.Options
	Cell    *profiles.Cell
	// Celsius stands in wherever the log has no temperature.
	Celsius float64
	// StartSOC is how full the gauge is told that the cell is at the first
	// discharge, in percent.
	StartSOC float64
	// CutoffVolts is where a discharge counts as complete. Zero takes the
	// profile's active-empty voltage.
	CutoffVolts float64
	ModelFile   string // a lifetime model to score beside the gauge, if any
	Parent      string // the folder that gets the run's folder
}

// Run replays a log and returns the report, which it has also saved.
func Run(ctx context.Context, job Job) (*report.Report, error) {
	if job.StartSOC < 0 || job.StartSOC > 100 || job.Celsius < -40 || job.Celsius > 85 {
		return nil, fault.Inputf("--start-soc must be from 0 to 100 %%, and --temperature from -40 to 85 °C")
	}
	analysis, err := datalog.Analyze(job.Log, job.Options)
	if err != nil {
		return nil, err
	}
	if len(analysis.Discharges) == 0 {
		return nil, fault.Inputf("%s holds no discharge to replay; \"gaugebench analyze\" shows how it was read", job.Log)
	}
	first, last := analysis.Discharges[0], analysis.Discharges[len(analysis.Discharges)-1]
	if last.End-first.Start > longest.Seconds() {
		return nil, fault.Inputf("%s spans more than %s, the limit for a replay; check the unit of its time column", job.Log, units.FormatDuration(longest))
	}
	g, err := newGauge(job.Cell)
	if err != nil {
		return nil, err
	}
	m := job.manifest(analysis, g)
	if err := forecast.Attach(&m, job.ModelFile); err != nil {
		return nil, err
	}
	log, err := runlog.Create(job.Parent, &m)
	if err != nil {
		return nil, err
	}
	p := player{Job: job, gauge: g, log: log, discharges: analysis.Discharges}
	err = p.play(ctx)
	m.Notes = append(m.Notes, p.notes()...)
	if m.Outcome = runlog.Done; err != nil {
		m.Outcome, m.Reason, m.Discharges = runlog.Aborted, err.Error(), nil
	}
	if err = errors.Join(err, log.SaveManifest(&m), log.Close()); err != nil {
		return nil, err
	}
	r, err := report.Build(log.Dir())
	if err != nil {
		return nil, err
	}
	return r, r.WriteHTML(filepath.Join(log.Dir(), runlog.ReportFile))
}

func (job Job) manifest(analysis datalog.Analysis, g *gauge) runlog.Manifest {
	m := runlog.Manifest{
		Format: runlog.Format, Tool: version.String(), Name: filepath.Base(job.Log), Origin: runlog.Replayed,
		Started: time.Now(), EEPROM: fmt.Sprintf("%X", g.params[:]), Cell: job.Cell.Name,
		SenseOhms: units.Ohms(job.Cell.Model.Scale()), SourceLog: job.Log, Reference: "log", Outcome: runlog.Running,
	}
	m.Notes = append(m.Notes, job.Cell.Warnings...)
	m.Notes = append(m.Notes, analysis.Assumed...)
	if analysis.Simulated {
		m.Notes = append(m.Notes, "The log itself is simulated.")
	}
	m.Notes = append(m.Notes, fmt.Sprintf("The gauge is taken as perfectly calibrated, and as %g %% full when the first discharge starts.", job.StartSOC))

	// A last sample a little above the cut-off is the logger's pace, not an early stop.
	const nearVolts = 0.05
	cutoff := job.CutoffVolts
	if cutoff == 0 {
		cutoff = units.Volts(job.Cell.Model.EmptyVoltage)
	}
	origin := analysis.Discharges[0].Start
	for i, d := range analysis.Discharges {
		reached := d.EndVolts <= cutoff+nearVolts
		m.Discharges = append(m.Discharges, runlog.Discharge{Start: logTime(d.Start - origin), End: logTime(d.End - origin), ReachedCutoff: reached})
		if !reached && !math.IsNaN(d.EndVolts) {
			m.Notes = append(m.Notes, fmt.Sprintf("Discharge %d ends at %.3f V, above the cut-off of %.3f V. If that was its real end, give --cutoff.", i+1, d.EndVolts, cutoff))
		}
	}
	return m
}

func logTime(seconds float64) float64 { return units.Round(seconds, 3) }
