// Package report scores a stored run: what the pack delivered, and how far the
// gauge's state of charge and predicted lifetime were from the truth.
package report

import (
	"encoding/json"
	"path/filepath"
	"slices"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/forecast"
	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/runlog"
)

// Report is a scored run, ready to be shown.
type Report struct {
	Summary Summary

	manifest       runlog.Manifest
	overview       overview
	events         *events
	dischargeNotes []string
	curves         map[int]*curves // by index in Summary.Discharges
}

// Build scores the run in a folder, or the run that a log belongs to. The truth
// is known only at a discharge's end, so it reads the log twice. Its memory does
// not grow with the log.
func Build(path string) (*Report, error) { return BuildWithModel(path, "") }

// BuildWithModel is Build with a lifetime model in place of the run's own, unless modelFile is empty.
func BuildWithModel(path, modelFile string) (*Report, error) {
	run, err := runlog.Open(path)
	if err != nil {
		return nil, err
	}
	if err := forecast.Attach(&run.Manifest, modelFile); err != nil {
		return nil, err
	}
	model, err := forecast.ModelOf(&run.Manifest)
	if err != nil {
		return nil, err
	}
	r := &Report{manifest: run.Manifest, curves: map[int]*curves{}, events: newEvents(run.Manifest.SenseOhms)}
	marks := run.Manifest.Discharges

	sums := make([]totals, len(marks))
	for i, mark := range marks {
		sums[i] = newTotals(mark)
	}
	route := newRouter(marks, func(i int, t float64, s row) { sums[i].add(t, s) })
	finder, books := newGapFinder(run.Manifest.Gaps), newLedger()
	err = run.Samples(func(sample runlog.Sample) {
		s := finder.mark(sample)
		r.overview.add(s)
		r.events.add(s)
		books.add(s)
		route.add(s)
	})
	if err != nil {
		return nil, err
	}

	scores := make([]*score, len(marks))
	for i := range scores {
		sums[i].hiddenMAh = hiddenIn(marks[i], finder.gaps)
		scores[i] = newScore(sums[i])
		scores[i].byModel = modelScore{model: model, forecast: forecast.New(model, marks[i].Start)}
	}
	for _, i := range chooseInFull(scores) {
		r.curves[i] = new(curves)
		scores[i].curves = r.curves[i]
	}
	if len(marks) > 0 {
		route = newRouter(marks, func(i int, t float64, s row) { scores[i].add(t, s) })
		again := newGapFinder(run.Manifest.Gaps)
		if err := run.Samples(func(s runlog.Sample) { route.add(again.mark(s)) }); err != nil {
			return nil, err
		}
	}
	if model != nil && model.Simulated {
		r.manifest.Notes = append(r.manifest.Notes, "The model was fitted to simulated logs.")
	}
	r.summarise(run.Dir, scores, finder.gaps)
	books.close(run.Manifest.Steps, &r.Summary)
	if _, err := json.Marshal(r.Summary); err != nil { // only an infinite figure fails
		return nil, fault.Inputf("%s is damaged: its log or manifest holds a number that no run can give; restore it from a copy", run.Dir)
	}
	return r, nil
}

// chooseInFull picks the discharges that get their own plots: of those that are
// scored, the first few and the last. A cycle-life test has hundreds.
func chooseInFull(scores []*score) []int {
	const most = 6
	var chosen []int
	for i, s := range scores {
		if s.scored {
			chosen = append(chosen[:min(len(chosen), most-1)], i)
		}
	}
	return chosen
}

func (r *Report) summarise(dir string, scores []*score, gaps []Gap) {
	m := &r.manifest
	r.Summary = Summary{
		Format:     ResultFormat,
		Name:       m.Name,
		Origin:     m.Origin,
		Simulated:  m.Origin != runlog.Measured,
		ROM:        Optional(m.ROM),
		Cell:       Optional(m.Cell),
		Model:      Optional(m.ModelName),
		Folder:     dir,
		Log:        filepath.Join(dir, runlog.LogFile),
		Report:     filepath.Join(dir, runlog.ReportFile),
		Discharges: make([]Discharge, len(scores)),
		Gaps:       gaps,
		Flags:      r.events.seen.Names(),

		Jumps: r.events.jumps.kept(), JumpCount: r.events.jumps.count,
		FlagChanges: r.events.changes.kept(), FlagChangeCount: r.events.changes.count,
	}
	r.dischargeNotes = dischargeNotes(m, scores)
	r.stateVerdict()
	if r.overview.rows > 0 {
		r.Summary.Seconds = figure(r.overview.end-r.overview.start, secondDecimals)
	}
	for i, s := range scores {
		r.Summary.Discharges[i] = s.summary()
	}
	r.Summary.Promise = newPromise(m.Promised, r.Summary.Discharges)
}

// stateVerdict fills in the parts of the summary that depend on how the run ended.
func (r *Report) stateVerdict() {
	m, s := &r.manifest, &r.Summary
	s.Verdict, s.Reason, s.Checks = m.Outcome, Optional(m.Reason), append([]runlog.Check{}, m.Checks...)
	s.Notes = append([]string{}, slices.Concat(m.Notes, gapNotes(s.Gaps), runNotes(m, &r.overview), r.dischargeNotes)...)
}

// overview follows the whole run, rests and charges included.
type overview struct {
	rows       int64
	start, end float64

	volts, amps, celsius, gaugeVolts, gaugeAmps, acr channel
}

// channel is one plotted reading.
type channel struct {
	page.Trace
	missing int64
}

func (c *channel) add(t, value float64) {
	c.Add(t, value)
	if !known(value) {
		c.missing++
	}
}

func (o *overview) add(s row) {
	if s.gap {
		for _, c := range []*channel{&o.volts, &o.amps, &o.celsius, &o.gaugeVolts, &o.gaugeAmps, &o.acr} {
			c.Break()
		}
		return
	}
	if o.rows == 0 {
		o.start = s.Seconds
	}
	o.rows++
	o.end = s.Seconds
	if s.Gauge.Missing() {
		s.Gauge = runlog.NoGauge()
	}
	o.volts.add(s.Seconds, s.Volts)
	o.amps.add(s.Seconds, s.Amps)
	o.celsius.add(s.Seconds, s.Celsius)
	o.gaugeVolts.add(s.Seconds, s.Gauge.Volts)
	o.gaugeAmps.add(s.Seconds, s.Gauge.Amps)
	o.acr.add(s.Seconds, s.Gauge.ACR)
}
