package bench_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
)

func TestAResumedRunGoesOnWithItsModel(t *testing.T) {
	b := pack(t)
	job := jobOn(t, b, `"Discharge at 100 mA for 10 min"`, limits)
	file := filepath.Join(t.TempDir(), "m.toml")
	rigtest.Must(t, os.WriteFile(file, []byte("format = 1\nkind = 'counting'\ncapacity_mah = 100\n"), 0o644))
	job.Script.ModelFile = file
	job.DataDir = killedAt(t, b, job, 5*time.Minute, 0)
	rigtest.Must(t, os.Remove(file))

	var err error
	job.Resume, err = bench.Unfinished(job.DataDir, job.Script)
	rigtest.Must(t, err)
	var last bench.Sample
	job.OnEvent = func(e bench.Event) {
		if s, ok := e.(bench.Sample); ok {
			last = s
		}
	}
	result, err := bench.Run(t.Context(), job)
	rigtest.Must(t, err)
	if lifetime := last.Elapsed + last.ModelTimeLeft; (lifetime - time.Hour).Abs() > time.Minute {
		t.Errorf("100 mAh at 100 mA are said to last %v", lifetime)
	}
	if got := summaryOf(t, result).Discharges[0].ModelLifetime; got == nil || math.Abs(*got-3600) > 60 {
		t.Errorf("the report has no lifetime of an hour:\n%s", result.Text(80))
	}
}
