package bench_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/runlog"
)

const twoCycles = `"Repeat 2 times", "Discharge at 100 mA for 10 min", "Rest for 2 min", "Discharge at 140 mA until 3.2 V", "Charge at 140 mA until 60 mAh", "End repeat"`

// killedAt runs a job up to a moment, and returns a copy of its data folder as a
// kill at that moment would have left it. The load stays on for a while, unseen.
func killedAt(t *testing.T, b *rigtest.Bench, job bench.Job, after, unseen time.Duration) (dataDir string) {
	dataDir = t.TempDir()
	job.Station.Clock = &alarm{b.Clock, b.Clock.Now().Add(after), func() {
		rigtest.Must(t, os.CopyFS(dataDir, os.DirFS(job.DataDir)))
		clock.Pause(b.Clock, unseen)
		panic("killed")
	}}
	_, _ = bench.Run(t.Context(), job)
	clock.Pause(b.Clock, 10*time.Second)
	return dataDir
}

func TestAResumedRunMatchesAnUnbrokenOne(t *testing.T) {
	whole := play(t, pack(t), bench.Done, twoCycles, "")
	random := rand.New(rand.NewPCG(5, 5))
	for range 12 {
		b := pack(t)
		job := jobOn(t, b, twoCycles, limits)
		after, unseen := time.Duration((5+random.Float64()*(*whole.Seconds-10))*1e9), time.Duration(random.IntN(2))*30*time.Second
		job.DataDir = killedAt(t, b, job, after, unseen)
		var err error
		job.Resume, err = bench.Unfinished(job.DataDir, job.Script)
		rigtest.Must(t, err)

		// A power cut may leave half a row, and zeros.
		log, err := os.OpenFile(filepath.Join(job.Resume, runlog.LogFile), os.O_APPEND|os.O_WRONLY, 0)
		rigtest.Must(t, err)
		_, err = log.WriteString("9999.1,3.7\x00\x00\x00")
		rigtest.Must(t, err)
		rigtest.Must(t, log.Close())

		result, err := bench.Run(t.Context(), job)
		rigtest.Must(t, err)
		run, err := runlog.Open(result.Dir)
		rigtest.Must(t, err)
		s, gaps := summaryOf(t, result), run.Manifest.Gaps
		if len(gaps) != 1 || len(s.Discharges) != 2 || len(run.Manifest.Steps) != 8 {
			t.Fatalf("killed at %v: gaps %v, steps %v, discharges %v", after, gaps, run.Manifest.Steps, run.Manifest.Discharges)
		}
		// Before the first step, the preflight takes up to two seconds.
		if lost := after.Seconds() - gaps[0].At; lost < 0 || lost > 3.6+2 {
			t.Errorf("killed at %v, the log ends at %v s", after, gaps[0].At)
		}
		gapMAh := (unseen.Seconds() + 4) * 140 / 3600
		if math.Abs(gaps[0].GaugeMAh) > gapMAh+0.2 {
			t.Errorf("the gap is said to have taken %v mAh", gaps[0].GaugeMAh)
		}
		for i, d := range s.Discharges {
			near(t, "mAh", *d.MilliAmpHours, *whole.Discharges[i].MilliAmpHours, gapMAh+0.3) // each end is found to a sample
		}
	}
}

func TestOnlyTheSameJobIsResumed(t *testing.T) {
	b := pack(t)
	job := jobOn(t, b, twoCycles, limits)
	dir, err := bench.Unfinished(killedAt(t, b, job, time.Minute, 0), nil)
	rigtest.Must(t, err)
	finished := play(t, pack(t), bench.Done, `"Rest for 1 s"`, "").Folder
	for want, other := range map[string]bench.Job{
		"was a run of the pack": jobOn(t, rigtest.New(t, rig.PackSpec{Seed: 7}).Equipped(t), twoCycles, limits),
		"has changed":           jobOn(t, b, strings.Replace(twoCycles, "3.2 V", "3.1 V", 1), limits),
		"cannot be resumed":     job,
	} {
		if other.Resume = dir; want == "cannot be resumed" {
			other.Resume = finished
		}
		if _, err := bench.Run(t.Context(), other); fault.KindOf(err) != fault.Input || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", want, err)
		}
	}
}
