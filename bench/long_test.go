package bench_test

import (
	"fmt"
	"math"
	"runtime"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/report"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/profiles"
)

func builtin(t *testing.T, b *rigtest.Bench, name string) report.Summary {
	t.Helper()
	job := jobOn(t, b, `"Rest for 1 s"`, "")
	var err error
	job.Script, err = profiles.LoadScript(name, b.Cell)
	rigtest.Must(t, err)
	result, err := bench.Run(t.Context(), job)
	if b.RequireOff(t); result.Outcome != bench.Pass && result.Outcome != bench.Done && result.Outcome != bench.Fail {
		t.Fatalf("%s: %v", name, err)
	}
	return summaryOf(t, result)
}

func TestLearningAnAgedCellLowersTheLifetimeError(t *testing.T) {
	b := rigtest.New(t, rig.PackSpec{Seed: 3, Worn: 0.2, Used: 0.5}).Equipped(t).Programmed(t)
	lifetimeError := func() float64 {
		all := builtin(t, b, "gauge-accuracy").Discharges
		return *all[len(all)-1].LifetimeErrorStart
	}
	before := lifetimeError()
	builtin(t, b, "learn-cycle")
	r, err := b.Gauge.Read()
	rigtest.Must(t, err)
	after := lifetimeError()
	if t.Logf("lifetime error %+.1f %% before, %+.1f %% after; AS %.1f %%", before, after, 100*r.AgeScalar); before < 15 || math.Abs(after) > 4 || r.AgeScalar > 0.9 {
		t.Fail()
	}
}

func TestTheBuiltinScriptsPassANewPack(t *testing.T) {
	if testing.Short() {
		t.Skip("days of simulated time")
	}
	for _, name := range profiles.BuiltinScripts() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := builtin(t, rigtest.New(t, rig.PackSpec{Seed: 2, Used: 0.4}).Equipped(t).Programmed(t), name)
			if s.Verdict == "fail" || (len(s.Discharges) == 0) != (name == "charge") {
				t.Errorf("%d discharges: %s", len(s.Discharges), s.Reason)
			}
		})
	}
}

// BenchmarkLongRun cycles a pack for about 5.4 days, and for ten times that.
func BenchmarkLongRun(b *testing.B) {
	for _, cycles := range []int{18, 180} {
		b.Run(fmt.Sprint(cycles, " cycles"), func(b *testing.B) {
			for b.Loop() {
				steps := fmt.Sprintf(`"Repeat %d times", "Discharge at 24 mA until 3.0 V", "Charge at 70 mA until 4.2 V", "Rest for 30 min", "End repeat"`, cycles)
				s := play(b, pack(b), bench.Done, steps, "")
				b.ReportMetric(*s.Seconds/(24*time.Hour).Seconds(), "days")
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "peak-MB")
		})
	}
}
