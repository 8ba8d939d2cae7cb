package bench

import (
	"cmp"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

func resumable(m runlog.Manifest) bool {
	return m.Script != "" && !m.Steered && (m.Outcome == runlog.Running || m.Outcome == runlog.Aborted || m.Outcome == runlog.BenchError)
}

// Unfinished returns the folder of the newest run of a script, or of any script
// if that is nil. It is an error if that run cannot be resumed.
func Unfinished(dataDir string, script *profiles.Script) (string, error) {
	parent := filepath.Join(dataDir, "runs")
	entries, _ := os.ReadDir(parent) // with no folder there are no runs
	for _, entry := range slices.Backward(entries) {
		old, err := runlog.Open(filepath.Join(parent, entry.Name()))
		if err != nil || old.Manifest.Script == "" || script != nil && old.Manifest.ScriptPath != script.Path && old.Manifest.ScriptDigest != script.Digest {
			continue
		}
		if !resumable(old.Manifest) {
			return "", cannotResume(old)
		}
		return old.Dir, nil
	}
	return "", fault.Inputf("%s has no run to resume; give the run's folder, or the --data folder that it was started with", parent)
}

func cannotResume(old *runlog.Run) error {
	if old.Manifest.Steered {
		return fault.Inputf("%s cannot be resumed: a manager steered it; start a new run", old.Dir)
	}
	return fault.Inputf("%s cannot be resumed: it ended as %q; start a new run", old.Dir, old.Manifest.Outcome)
}

// earlier opens the run to be resumed, and makes sure that it is this job's.
func (r *run) earlier() (*runlog.Run, error) {
	old, err := runlog.Open(r.Resume)
	if err != nil {
		return nil, err
	}
	switch m := old.Manifest; {
	case !resumable(m):
		return nil, cannotResume(old)
	case m.ROM != r.manifest.ROM || m.Origin != r.manifest.Origin:
		return nil, fault.Inputf("%s was a run of the pack %s, and this is %s; connect that pack, or start a new run", old.Dir, m.ROM, r.manifest.ROM)
	case m.ScriptDigest != r.Script.Digest || len(m.Steps) > r.turns:
		return nil, fault.Inputf("the script, its cell or its load profile has changed since %s began; put it back, or start a new run", old.Dir)
	}
	return old, nil
}

// reopen takes up an earlier run where its log ends. The test time goes on from
// there: no clock can be trusted for how long the gap was.
func (r *run) reopen() (err error) {
	old, err := r.earlier()
	if err != nil {
		return err
	}
	if r.log, err = old.Reopen(); err != nil {
		return err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, r.log.Close())
		}
	}()
	r.manifest = old.Manifest
	m := &r.manifest
	m.Outcome, m.Reason, m.Checks = runlog.Running, "", nil
	if err := r.takeModel(r.ModelFile); err != nil {
		return err
	}
	last, err := r.recount(old)
	if err != nil {
		return err
	}
	gap := runlog.Gap{At: r.tally.seconds}
	if !math.IsNaN(last.Gauge.ACR) {
		gap.GaugeMAh = units.Round(last.Gauge.ACR-units.MilliAmpHours(r.first.ACR), 3)
		gap.WallSeconds = math.Round(max(0, float64(r.clock.Now().Unix())-last.Unix))
	}
	m.Gaps = append(m.Gaps, gap)
	r.tally.hasLast = false
	nothing := math.NaN()
	if err := r.log.Append(runlog.Sample{
		Seconds: gap.At, Unix: nothing, Step: max(1, len(m.Steps)), Cycle: cmp.Or(last.Cycle, 1), Volts: nothing, Amps: nothing, Celsius: nothing, Gauge: runlog.NoGauge(),
	}); err != nil {
		return err
	}
	return r.log.SaveManifest(m)
}

// recount rebuilds the tally from the log, and returns its last row with a
// reading of the gauge. A power cut may have left the journal ahead of the log.
func (r *run) recount(old *runlog.Run) (last runlog.Sample, err error) {
	m := &r.manifest
	last.Gauge = runlog.NoGauge()
	step := 0
	err = old.Samples(func(s runlog.Sample) {
		for ; step < min(s.Step, len(m.Steps)); step++ {
			r.tally.begin(profiles.Action(m.Steps[step].Action))
		}
		r.tally.add(s, true)
		if r.tally.discharging && !r.tally.open {
			r.tally.openDischarge(s.Seconds)
		}
		if !s.Gauge.Missing() {
			last = s
		}
	})
	end := r.tally.seconds
	m.Steps = m.Steps[:step]
	m.Discharges = slices.DeleteFunc(m.Discharges, func(d runlog.Discharge) bool { return d.Start > end })
	r.tally.open = r.tally.open && len(m.Discharges) > 0
	if step > 0 {
		if record := &m.Steps[step-1]; record.EndedBy == "" || record.End > end {
			record.End, record.EndedBy, r.carried = end, "", true
			r.tally.mark(&m.Discharges, end, false)
		}
	}
	return last, err
}
