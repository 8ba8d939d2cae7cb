package line

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/records"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire"
)

var must = rigtest.Must

// shop is a virtual line under test. Every PASS that it shows is held against
// the rig's truth and the records, at that moment.
type shop struct {
	testing.TB
	Config
	tray      *rig.Tray
	assembler rig.Assembler
	store     *records.Store
	prepare   func(*engine)
	watch     func(Fixture)

	defects    map[string]rig.Defect // by ROM
	verdicts   []Fixture
	notices    []string
	worstError float64 // the true gain error of a pack that passed, in percent
}

// edited returns the example recipe with pairs of old and new text replaced.
func edited(t testing.TB, pairs ...string) *Recipe {
	t.Helper()
	r, err := parseRecipe("recipe.toml", strings.NewReplacer(pairs...).Replace(ExampleText))
	must(t, err)
	return r
}

func newShop(t testing.TB, fixtures, count int, edits ...string) *shop {
	s := &shop{TB: t, defects: map[string]rig.Defect{}, tray: rig.NewTray(clock.NewShared(time.Date(2026, 1, 5, 9, 0, 0, 0, time.UTC), 0), fixtures)}
	s.Config = Config{Request: station.Request{DataDir: t.TempDir()}, Recipe: edited(t, edits...), Lot: "L7", Operator: "Ana", Count: count, OnEvent: s.hear}
	s.assembler = rig.Assembler{Model: s.Recipe.Cell.Model, Seed: 7, OnPut: func(r *rig.Rig, d rig.Defect) { s.defects[onewire.FormatROM(r.ROM())] = d }}
	var err error
	s.store, err = records.Open(t.Context(), records.Options{DataDir: s.Request.DataDir, Simulated: true})
	must(t, err)
	t.Cleanup(func() { must(t, s.store.Close()) })
	return s
}

func (s *shop) find(q records.Query) []records.Record {
	found, err := s.store.Find(s.Context(), q)
	if err != nil {
		s.Error(err)
	}
	return found
}

func (s *shop) hear(e Event) {
	if e.Changed < 0 {
		s.notices = append(s.notices, e.Notice)
		return
	}
	f := e.Fixtures[e.Changed]
	if f.State.IsVerdict() {
		s.verdicts = append(s.verdicts, f)
	}
	if f.State == Passed {
		s.checkPass(f, s.tray.Nests[e.Changed].Pack)
	}
	if s.watch != nil {
		s.watch(f)
	}
}

func (s *shop) checkPass(f Fixture, pack *rig.Rig) {
	found := s.find(records.Query{ROM: f.ROM})
	if len(found) == 0 || found[0].Outcome != records.Pass || found[0].Serial != f.Serial || !found[0].Simulated {
		s.Errorf("PASS is shown for %s before its record: %+v", f.ROM, found)
		return
	}
	truth, model := pack.Truth(), s.Recipe.Cell.Model
	stored, day := truth.Gauge.EEPROM, found[0].Started.UTC()
	modelBytes, _, _ := model.Encode()
	gain := float64(int(stored[0x78]&7)<<8|int(stored[0x79])) / 1024
	off := 100 * (gain*(1+truth.Gauge.Flaws.Gain)*pack.ShuntOhms()/units.Ohms(model.Scale()) - 1)
	s.worstError = max(s.worstError, math.Abs(off))
	padded := func(b []byte) string { return string(bytes.TrimRight(b, "\x00")) }
	for what, right := range map[string]bool{
		"ROM":        onewire.FormatROM(pack.ROM()) == f.ROM,
		"model":      bytes.Equal(stored[0x62:0x78], modelBytes[:]),
		"gain":       math.Abs(off) <= 1,
		"shunt":      math.Abs(pack.ShuntOhms()/0.22-1) <= 0.05,
		"user block": padded(stored[0x20:0x30]) == f.Serial+day.Format(" 060102"),
		"pages":      padded(truth.Monitor.Page1[:]) == f.Serial+day.Format(" 2006-01-02") && padded(truth.Monitor.Page2[:]) == "L7",
		"charge":     math.Abs(float64(truth.Gauge.Count>>12)*6.25e-3/0.22-(13+141.5)/2) <= 1.5, // between empty and full at 25 °C
		"locks":      (stored[0x1F]&3 == 3 && truth.Monitor.Locked) == (s.Recipe.Locks != nil) && (s.Recipe.Locks != nil || stored[0x1F]&3 == 0),
		"record":     found[0].After == fmt.Sprintf("%X%X", stored[0x20:0x30], stored[0x60:0x7D]) && found[0].Before != "",
		"current":    truth.Amps == 0,
	} {
		if !right {
			s.Errorf("false PASS of %s (%s): its %s is wrong", f.ROM, s.defects[f.ROM], what)
		}
	}
}

// try runs the line, and checks what must hold however it ends.
func (s *shop) try(ctx context.Context) (Totals, error) {
	e, err := onTray(ctx, s.Config, s.tray, &s.assembler)
	must(s, err)
	if s.prepare != nil {
		s.prepare(e)
	}
	totals, err := e.run(ctx)
	for family, i := range s.tray.Instruments {
		if i.On() && !i.Mute {
			s.Errorf("%s was left on", family)
		}
	}
	for i, nest := range s.tray.Nests {
		if nest.Connected() {
			s.Errorf("the relay of nest %d was left closed", i)
		}
	}
	balance := map[string]int{}
	for _, f := range s.verdicts {
		balance[fmt.Sprint(f.Name, f.ROM, f.Serial, f.Reason, f.State == Passed, f.State == Failed)]++
	}
	for _, r := range s.find(records.Query{}) {
		balance[fmt.Sprint(r.Fixture, r.ROM, r.Serial, r.Reason, r.Outcome == records.Pass, r.Outcome == records.Fail)]--
	}
	for attempt, n := range balance {
		if n != 0 {
			s.Errorf("there are %d more verdicts than records of %s", n, attempt)
		}
	}
	return totals, err
}

func (s *shop) run() Totals {
	totals, err := s.try(s.Context())
	must(s, err)
	return totals
}

func TestCycleTimeAndRate(t *testing.T) {
	one, four := newShop(t, 1, 3).run(), newShop(t, 4, 12).run()
	t.Logf("one fixture: %v, %.0f an hour, %v; four: %v, %.0f an hour", one.Cycle, one.PerHour(), one.Steps, four.Cycle, four.PerHour())
	if one.Passed != 3 || four.Passed != 12 {
		t.Fatalf("sound packs did not pass: %+v, %+v", one, four)
	}
	if max(one.Cycle, four.Cycle) > 35*time.Second || four.PerHour() < 3.5*one.PerHour() {
		t.Error("the line is too slow")
	}
}

func TestSeededPacks(t *testing.T) {
	packs := 1000
	if testing.Short() {
		packs = 60
	}
	s := newShop(t, 4, packs)
	s.assembler.Faulty = 0.4
	totals := s.run()
	tally, attempts, serials := map[rig.Defect]map[State]int{}, map[string]int{}, map[string]string{}
	for _, f := range s.verdicts {
		defect := s.defects[f.ROM]
		if f.ROM == "" {
			defect = rig.DeadChip
		} else if attempts[f.ROM]++; attempts[f.ROM] > 1 || serials[f.Serial] != "" {
			t.Errorf("%s (%s) was attempted twice, or its serial number %s was given twice", f.ROM, defect, f.Serial)
		}
		if serials[f.Serial] = f.ROM; tally[defect] == nil {
			tally[defect] = map[State]int{}
		}
		tally[defect][f.State]++
		want := map[rig.Defect]State{rig.Sound: Passed, rig.WrongShunt: Failed, rig.LockedBlock: Failed, rig.DeadChip: Failed}[defect]
		if want != "" && f.State != want || defect == rig.Swapped && f.State == Failed {
			t.Errorf("a pack (%s) got %s: %s", defect, f.State, f.Reason)
		}
	}
	t.Logf("%v; worst true gain error of a PASS %.2f %%; %.0f an hour", tally, s.worstError, totals.PerHour())
	if totals.Attempts() != packs || len(s.verdicts) != packs || len(tally) != 6 {
		t.Errorf("%d attempts and %d verdicts, of %d kinds of pack", totals.Attempts(), len(s.verdicts), len(tally))
	}
}

// BenchmarkLine reports seconds on the rig's clock for each step of a pack.
func BenchmarkLine(b *testing.B) {
	for _, c := range []struct {
		name             string
		fixtures         int
		series, oneByOne bool
	}{{"one", 1, true, false}, {"four-series", 4, true, false}, {"four-series-one-by-one", 4, true, true}, {"four-turns", 4, false, false}} {
		b.Run(c.name, func(b *testing.B) {
			var totals Totals
			for b.Loop() {
				s := newShop(b, c.fixtures, 10*c.fixtures)
				s.assembler.OneByOne, s.prepare = c.oneByOne, func(e *engine) { e.bench.Series = c.series }
				totals = s.run()
			}
			for step, d := range totals.Steps {
				b.ReportMetric(d.Seconds(), string(step)+"-s")
			}
			b.ReportMetric(totals.Cycle.Seconds(), "pack-s")
			b.ReportMetric(totals.PerHour(), "packs/h")
		})
	}
}
