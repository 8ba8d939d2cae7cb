package sleep

import (
	"context"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/loadprofile"
	"github.com/gaugebench/gaugebench/internal/manage"
	"github.com/gaugebench/gaugebench/internal/plan/plantest"
	"github.com/gaugebench/gaugebench/internal/report"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
)

const sample = "testdata/format1/node.toml"

func compared(t *testing.T, modelFile string) *Comparison {
	s, err := Read(sample)
	rigtest.Must(t, err)
	s.ModelFile = modelFile
	c, err := s.Compare(t.Context(), 0, math.NaN())
	rigtest.Must(t, err)
	return c
}

// watcher counts a task's updates from currents alone: one is done when its current ends.
type watcher struct {
	amps, last, longest float64
	count               int64
	on                  bool
}

func (w *watcher) see(seconds, amps float64) {
	on := math.Abs(amps-w.amps) < 0.1*w.amps
	if w.on && !on {
		w.longest, w.last, w.count = max(w.longest, seconds-w.last), seconds, w.count+1
	}
	w.on = on
}

func watchLoad(load loadprofile.Profile, until, amps float64) watcher {
	w := watcher{amps: amps}
	w.play(load, 0, until)
	return w
}

func (w *watcher) play(load loadprofile.Profile, from, until float64) {
	last := len(load.Seconds) - 1
	for start := from; start <= until; start += load.Seconds[last] {
		for i := 0; i < last && start+load.Seconds[i] <= until; i++ {
			w.see(start+load.Seconds[i], load.Amps[i])
		}
	}
}

func watchLog(t *testing.T, summary report.Summary, extra func(seconds float64) float64) (diagnostic, prognostic watcher) {
	diagnostic.amps, prognostic.amps = 0.030, 0.080
	for _, s := range plantest.Samples(t, summary) {
		diagnostic.see(s.Seconds, -s.Amps-extra(s.Seconds))
		prognostic.see(s.Seconds, -s.Amps-extra(s.Seconds))
	}
	return diagnostic, prognostic
}

func TestEachPlanKeepsItsLimitsAndItsPromiseOnTheRig(t *testing.T) {
	_, model := plantest.Model(t, battery.KindCircuit)
	c := compared(t, model)
	for _, p := range c.Plans {
		if testing.Short() && p.Scheme != Dynamic {
			continue
		}
		e, err := c.Export(p.Scheme)
		rigtest.Must(t, err)
		paths, summary := plantest.Play(t, e)
		load, err := loadprofile.Read(paths.Load, datalog.Options{})
		rigtest.Must(t, err)
		if d, g := watchLoad(load, 2*p.Lifetime, 0.030), watchLoad(load, 2*p.Lifetime, 0.080); d.longest > 60.001 || g.longest > 300.001 || g.count == 0 {
			t.Errorf("%v, exported: %+v, %+v", p.Scheme, d, g)
		}
		const readingLag = 1 // s by which the log may show a change late
		d, g := watchLog(t, summary, func(float64) float64 { return 0 })
		t.Logf("%v: promised %.0f s, delivered %.0f s, %+.2f %%; %d of %d and %d of %d updates, at most %.2f s and %.2f s apart",
			p.Scheme, *summary.Promised, *summary.Delivered, *summary.PromiseError, d.count, p.Diagnostic, g.count, p.Prognostic, d.longest, g.longest)
		if math.Abs(*summary.PromiseError) > 3 || d.longest > 60+readingLag || g.longest > 300+readingLag ||
			math.Abs(float64(d.count)/float64(p.Diagnostic)-1) > 0.03 || math.Abs(float64(g.count)/float64(p.Prognostic)-1) > 0.03 {
			t.Errorf("%v did not keep its word", p.Scheme)
		}
	}
}

// recorder is a virtual device that also watches the loads it is given, each until the next.
type recorder struct {
	manage.Virtual
	clock    clock.Clock
	began    time.Time
	since    float64
	load     loadprofile.Profile
	watchers [2]watcher
}

func (r *recorder) Apply(ctx context.Context, o manage.Order) error {
	now := r.clock.Now().Sub(r.began).Seconds()
	for i := 0; r.load.Amps != nil && i < len(r.watchers); i++ {
		r.watchers[i].play(r.load, r.since, now)
	}
	r.load, r.since = o.Load, now
	return r.Virtual.Apply(ctx, o)
}

func TestTheDynamicSchemeMakesUpForAnExtraLoad(t *testing.T) {
	_, fitted := plantest.Model(t, battery.KindCircuit)
	for name, model := range map[string]string{"model": fitted, "gauge": ""} {
		if testing.Short() && model != "" {
			continue
		}
		s := plantest.Station(t)
		s.Instruments = instruments.Set{}
		var bursts []string
		device := &recorder{
			Virtual: manage.Virtual{ExtraAmps: 0.005, ExtraAfter: time.Hour}, clock: s.Clock, began: s.Clock.Now(),
			watchers: [2]watcher{{amps: 0.030}, {amps: 0.080}},
		}
		result, err := manage.Run(t.Context(), s, manage.Job{
			Planner: compared(t, model).Planner(), Apply: device, DataDir: t.TempDir(), ModelFile: model,
			OnDecision: func(e manage.Entry) {
				if e.Changed {
					bursts = append(bursts, e.State["burst"])
				}
			},
		}, func(bench.Event) {})
		rigtest.Must(t, err)
		summary := plantest.Summary(t, result)
		d, g := watchLog(t, summary, func(seconds float64) float64 { return 0.005 * min(1, math.Floor(seconds/3600)) })
		hours := *summary.Delivered / 3600
		t.Logf("by the %s: %.2f h, with bursts of %v; updates at most %.1f s and %.1f s apart", name, hours, bursts, d.longest, g.longest)
		if w := device.watchers; w[0].longest > 60.1 || w[1].longest > 300.1 || w[1].count < 10 {
			t.Errorf("by the %s, a change of burst broke a limit: %+v", name, w)
		}
		const conversion = 7 // s: here only the gauge sees the current, as a mean that is read late
		if hours < 5 || hours > 6 || len(bursts) < 2 || len(bursts) > 20 || d.longest > 60+conversion || g.longest > 300+conversion || g.count < 100 {
			t.Errorf("by the %s it missed", name)
		}
	}
}

func TestRandomPlansMatchTheirProfiles(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	upTo := func(ms int) time.Duration { return time.Duration(r.IntN(ms)+1) * time.Millisecond }
	for range 100 {
		s := &Spec{Diagnostics: Task{upTo(5000), 0.03}, Prognostics: Task{upTo(9000), 0.08}, SleepAmps: 0.001, AmpHours: 0.05, Lifetime: upTo(2e7)}
		s.Period, s.Delay = s.busy()+upTo(20_000), s.busy()+upTo(1+r.IntN(100_000))
		c, err := s.Compare(t.Context(), 0, math.NaN())
		rigtest.Must(t, err)
		for _, p := range c.Plans {
			e, err := c.Export(p.Scheme)
			rigtest.Must(t, err)
			alive := p.Lifetime - 0.0005
			d, g := watchLoad(e.Load, alive, 0.03), watchLoad(e.Load, alive, 0.08)
			if d.count != p.Diagnostic || g.count != p.Prognostic || p.Period > s.Period || p.Delay > s.Delay ||
				d.longest > p.Period.Seconds()+1e-6 || g.longest > p.Delay.Seconds()+1e-6 ||
				p.Scheme >= Parameterised && c.Alert == "" && p.Lifetime < 0.99*c.Target {
				t.Fatalf("%+v: %v has %d and %d updates, %v and %v apart, in %.0f s; but %+v and %+v", s, p.Scheme, p.Diagnostic, p.Prognostic, p.Period, p.Delay, p.Lifetime, d, g)
			}
		}
	}
}

func TestThePapersNode(t *testing.T) {
	s, err := Read(Builtin)
	rigtest.Must(t, err)
	c, err := s.Compare(t.Context(), 0, math.NaN())
	rigtest.Must(t, err)
	// An iteration takes 0.5·70 + 1.5·100 mA·s, and its sleep 0.5·25 more.
	if p := c.Plans[Simple]; p.Stages[0].Sleep != 500*time.Millisecond || math.Abs(p.Lifetime-720*3600/197.5*2.5) > 2 || p.Diagnostic-p.Prognostic > 1 {
		t.Errorf("%+v", p)
	}
	if p := c.Plans[None]; p.Delay != 2*time.Second || math.Abs(p.Lifetime-720*3600/92.5) > 2 {
		t.Errorf("%+v", p)
	}
}

func TestEveryKindOfModelServes(t *testing.T) {
	for _, kind := range battery.Kinds {
		if testing.Short() && kind != battery.KindDiffusion {
			continue
		}
		_, model := plantest.Model(t, kind)
		if p := compared(t, model).Plans[Dynamic]; p.Lifetime < 5*3600 || p.Lifetime > 5.3*3600 {
			t.Errorf("%s: %+v", kind, p)
		}
	}
}

func TestMistakesPointToTheirLine(t *testing.T) {
	good, err := os.ReadFile(sample)
	rigtest.Must(t, err)
	for _, c := range [][4]string{
		{"1 /min", "0,4 Hz", ":9:", "every 2.5s, but the two tasks take 30s"},
		{"1 /min", "3 per minute", ":9:", "every 20s"},
		{"1 /min", "Every 29 s", ":9:", "every 29s"},
		{"1 /min", "1 MHz", ":9:", "no rate"},
		{"1 /min", "0 Hz", ":9:", "too low"},
		{"5 min", "25 s", ":14:", "take 30s"},
		{"5 min", "100 d", ":14:", "shorten"},
		{`"3 mA`, `"30 mA`, ":17:", "save nothing"},
		{"80 mA", "-80 mA", ":13:", "sign"},
		{"delay", "dealy", ":14:", "delay"},
		{`name = "node"`, `model = "m.toml"`, ":3:", "only one"},
	} {
		_, err := parse("n.toml", []byte(strings.Replace(string(good), c[0], c[1], 1)))
		if err == nil || !strings.Contains(err.Error(), c[2]) || !strings.Contains(err.Error(), c[3]) {
			t.Errorf("%s: %v", c[1], err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(BuiltinText)
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := parse("f.toml", data)
		if err != nil {
			return
		}
		for _, c := range []Cycle{s.simple(), s.thriftiest()} {
			if c.Sleep < 0 || s.longestPeriod(c) > s.Period || s.busy()+s.pause(c) > s.Delay {
				t.Errorf("%+v breaks the limits of %+v", c, s)
			}
		}
	})
}
