package line

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/records"
	"github.com/gaugebench/gaugebench/internal/rig"
)

var (
	locking  = []string{"# [lock]", "[lock]", "# user_block", "user_block", "# parameters", "parameters", "# ds2436_page1", "ds2436_page1"}
	scanning = []string{`generate = "LS{n:6}"`, `scan = "LS######"`}
)

// at has something happen so long after the start.
func (s *shop) at(d time.Duration, happen func()) {
	s.prepare = func(e *engine) {
		e.helpers = append(e.helpers, func(context.Context) {
			clock.Pause(s.tray.Clock, d)
			happen()
		})
	}
}

func (s *shop) mute(part string) {
	for family, i := range s.tray.Instruments {
		i.Mute = i.Mute || strings.Contains(family, part)
	}
}

func TestOnlyPacksThatPassAreLocked(t *testing.T) {
	s, failed := newShop(t, 1, 16, locking...), 0
	s.assembler.Faulty = 0.7
	s.watch = func(f Fixture) {
		if f.State == Failed && s.defects[f.ROM] == rig.WrongShunt {
			if failed++; s.tray.Nests[0].Pack.Truth().Gauge.EEPROM[0x1F] != 0 {
				t.Errorf("%s failed, and was locked", f.ROM)
			}
		}
	}
	if totals := s.run(); totals.Passed == 0 || failed == 0 {
		t.Errorf("nothing was shown by %+v", totals)
	}
}

func TestAPackOutsideTheLimitsIsNotTouched(t *testing.T) {
	s := newShop(t, 1, 1, "3.4 V", "4.1 V")
	s.run()
	r := s.find(records.Query{})[0]
	if r.Outcome != records.Fail || r.Cause != "self-test" || r.Measurements[0].Passed || r.After != r.Before || !strings.Contains(r.Reason, "4.1 V to 4.25 V") {
		t.Errorf("%+v", r)
	}
}

func TestTurnsNeverJoinTwoPacks(t *testing.T) {
	s := newShop(t, 2, 4)
	s.prepare = func(e *engine) {
		e.bench.Series = false
		e.helpers = append(e.helpers, func(ctx context.Context) {
			for s.tray.Clock.Sleep(ctx, 20*time.Millisecond) == nil {
				if s.tray.Nests[0].Connected() && s.tray.Nests[1].Connected() {
					t.Error("both relays are closed")
					return
				}
			}
		})
	}
	if totals := s.run(); totals.Passed != 4 {
		t.Errorf("%+v", s.verdicts)
	}
}

func TestAStringStaysWithinTheLoadsVoltage(t *testing.T) {
	if s := newShop(t, 8, 8); s.run().Passed != 8 { // which would be 30 V on a 21 V load
		t.Errorf("%+v", s.verdicts)
	}
}

func TestBadFixturesDoNotStopTheRest(t *testing.T) {
	s, outOfOrder := newShop(t, 3, 8), false
	s.prepare = func(e *engine) {
		e.bench.Fixtures[0].Open = func() (periph.BusCloser, error) { return nil, errors.New("unplugged") }
		e.bench.Fixtures[1].Relay++
	}
	s.watch = func(f Fixture) { outOfOrder = outOfOrder || f.State == OutOfOrder && f.Name == "1" }
	if totals := s.run(); !outOfOrder || totals.Passed == 0 || totals.Errors == 0 {
		t.Errorf("%+v", totals)
	}
	for _, f := range s.verdicts {
		if f.Name == "3" != (f.State == Passed) || f.Name == "2" && (f.State != BenchError || !strings.Contains(f.Reason, "relay")) {
			t.Errorf("%+v", f)
		}
	}
}

func TestAMuteMeterFailsNoPack(t *testing.T) {
	s := newShop(t, 2, 2)
	s.at(15*time.Second, func() { s.mute("34461a") })
	if totals := s.run(); totals.Errors != 2 {
		t.Errorf("%+v", s.verdicts)
	}
}

func TestAMuteLoadStopsTheLine(t *testing.T) {
	s := newShop(t, 2, 0)
	s.at(15*time.Second, func() { s.mute("2450") })
	if totals, err := s.try(t.Context()); fault.KindOf(err) != fault.Safety || !strings.Contains(err.Error(), "MAY STILL BE ON") || totals.Errors != 2 {
		t.Errorf("%v, %+v", err, s.verdicts)
	}
}

func TestStoppingAtAnyMoment(t *testing.T) {
	for after := 4 * time.Second; after < 33*time.Second; after += 4 * time.Second {
		ctx, stop := context.WithCancel(t.Context())
		s := newShop(t, 2, 0)
		s.at(after, stop)
		_, err := s.try(ctx)
		if stop(); err != nil || len(s.find(records.Query{Outcome: records.Aborted})) != 2 {
			t.Errorf("after %v: %v, %+v", after, err, s.verdicts)
		}
	}
}

func TestAPanicSwitchesOff(t *testing.T) {
	s := newShop(t, 2, 0)
	s.at(15*time.Second, func() { panic("boom") })
	if _, err := s.try(t.Context()); err == nil || !strings.Contains(err.Error(), "boom") {
		t.Error(err)
	}
}

func TestNoRecordNoPass(t *testing.T) {
	s := newShop(t, 1, 1)
	e, err := onTray(t.Context(), s.Config, s.tray, &s.assembler)
	must(t, err)
	s.watch = func(f Fixture) {
		if f.Step == Verify {
			_ = e.store.Close()
		}
	}
	if totals, err := e.run(t.Context()); err == nil || totals.Errors != 1 || len(s.find(records.Query{Outcome: records.Unfinished})) != 1 {
		t.Errorf("%v, %+v", err, s.verdicts)
	}
}

func TestScans(t *testing.T) {
	listed := func(serials ...string) <-chan Scan {
		scans := make(chan Scan, len(serials))
		for _, serial := range serials {
			scans <- Scan{Serial: serial}
		}
		close(scans)
		return scans
	}
	s, refusals := newShop(t, 1, 0, scanning...), ""
	s.Scans, s.ScanList = listed("LS000010", "4006381333931", "ls000010", " LS000011 "), true
	s.watch = func(f Fixture) { refusals += f.Reason }
	if s.run().Passed != 2 || s.verdicts[1].Serial != "LS000011" || !strings.Contains(refusals, "not of the form") || !strings.Contains(refusals, "belongs to pack") {
		t.Errorf("%s; %+v", refusals, s.verdicts)
	}
	early := newShop(t, 1, 0, scanning...)
	if early.Scans = listed("LS000010"); early.run().Attempts() != 0 || !strings.Contains(strings.Join(early.notices, ""), "seat the pack first") {
		t.Errorf("a scan with no pack was used: %+v", early.verdicts)
	}
	if own := newShop(t, 2, 4, scanning...); own.run().Passed != 4 {
		t.Errorf("the virtual assembler did not scan: %+v", own.verdicts)
	}
}
