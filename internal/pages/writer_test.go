package pages_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/pages"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/onewire/ds2436"
	"github.com/gaugebench/gaugebench/onewire/ds2436/ds2436sim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

var (
	old1, new1 = [24]byte([]byte("old serial number 000001")), [24]byte([]byte("NEW SERIAL NUMBER 999999"))
	old2, new2 = [8]byte([]byte("old lot1")), [8]byte([]byte("NEW LOT2"))
)

// usedPack returns a pack with both EEPROM pages filled and two cycles counted.
func usedPack(t *testing.T) (*rigtest.Bench, pages.Writer) {
	b := rigtest.New(t, rig.PackSpec{Seed: 1})
	chip, err := ds2436.Find(b.Line.Bus(), 0, &ds2436.Opts{Clock: b.Clock})
	rigtest.Must(t, err)
	rigtest.Must(t, chip.Write(ds2436.Memory{}, ds2436.Memory{Page1: old1, Page2: old2, Cycles: 2}))
	return b, pages.Writer{Chip: chip, DataDir: t.TempDir(), Clock: b.Clock, Simulated: true}
}

func TestMishapAtEveryTransaction(t *testing.T) {
	jobs := map[string]struct {
		run  func(pages.Writer) (pages.Result, error)
		want func(*ds2436sim.State)
	}{
		"pages": {
			func(w pages.Writer) (pages.Result, error) {
				return w.WritePages(map[int][]byte{1: new1[:], 2: new2[:]})
			},
			func(s *ds2436sim.State) { s.Page1, s.Page2 = new1, new2 },
		},
		"lock":      {func(w pages.Writer) (pages.Result, error) { return w.SetLock(true) }, func(s *ds2436sim.State) { s.Locked = true }},
		"increment": {pages.Writer.Increment, func(s *ds2436sim.State) { s.Cycles = 3 }},
		"reset":     {pages.Writer.ResetCycles, func(s *ds2436sim.State) { s.Cycles = 0 }},
	}
	for name, job := range jobs {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			failures, trials := 0, 0
			for _, mishap := range []string{"pull", "bounce", "cut", "cut at once"} {
				for at, reached := 0, true; reached; at += stride() {
					b, w := usedPack(t)
					want := b.Truth().Monitor
					job.want(&want)
					reached = false
					first := w
					if mishap == "cut at once" {
						first.Chip = chipBehind(t, b, func(n int, _ byte) bool {
							reached = reached || n == at
							return n == at
						})
					} else {
						strike(b, at, mishap, &reached)
					}
					_, err := job.run(first)
					b.Line.SetHook(nil)
					b.Seat()
					if trials++; err != nil {
						if failures++; fault.KindOf(err) != fault.Hardware {
							t.Errorf("%s at %d blames the pack: %v", mishap, at, err)
						}
						_, err = job.run(w)
						rigtest.Must(t, err)
					}
					got := b.Truth().Monitor
					if want.EEPROMWrites = got.EEPROMWrites; got != want {
						t.Fatalf("%s at %d: success, but the chip holds %+v", mishap, at, got)
					}
				}
			}
			if t.Logf("%d trials, %d needed a second run", trials, failures); failures == 0 {
				t.Error("no mishap stopped a write")
			}
		})
	}
}

func stride() int {
	if testing.Short() {
		return 11
	}
	return 1
}

// strike arranges a mishap at a transaction.
func strike(b *rigtest.Bench, at int, mishap string, reached *bool) {
	n := -1
	b.Line.SetHook(func(s wiresim.Step) {
		if !s.Reset {
			return
		}
		if n++; n == at+1 && mishap == "bounce" {
			b.Seat()
		}
		if n != at {
			return
		}
		*reached = true
		if mishap == "cut" {
			b.CutPower()
		} else {
			b.Pull()
		}
	})
}

// cutAfter is a bus that loses the pack's power, and then the pack, the moment
// that a command has been sent: in the middle of its EEPROM cycle.
type cutAfter struct {
	periph.Bus
	rig  *rig.Rig
	when func(n int, command byte) bool
	sent int
}

func chipBehind(t *testing.T, b *rigtest.Bench, when func(n int, command byte) bool) *ds2436.Dev {
	chip, err := ds2436.New(&cutAfter{Bus: b.Line.Bus(), rig: b.Rig, when: when}, b.MonitorROM(), &ds2436.Opts{Clock: b.Clock})
	rigtest.Must(t, err)
	return chip
}

func (c *cutAfter) Tx(w, r []byte, pull periph.Pullup) error {
	err := c.Bus.Tx(w, r, pull)
	if c.sent++; c.when(c.sent-1, w[9]) {
		c.rig.CutPower()
		c.rig.Pull()
	}
	return err
}

func TestTornPageIsNotLockedAndIsPutBack(t *testing.T) {
	b, w := usedPack(t)
	doomed := w
	doomed.Chip = chipBehind(t, b, func(_ int, command byte) bool { return command == 0x22 })
	_, err := doomed.WritePages(map[int][]byte{1: new1[:]})
	if got := b.Truth().Monitor.Page1; err == nil || got == old1 || got == new1 {
		t.Fatalf("the page was not torn: %q, %v", got, err)
	}
	b.Seat()
	if _, err := w.SetLock(true); fault.KindOf(err) != fault.Failed || b.Truth().Monitor.Locked {
		t.Errorf("locking a torn page: %v", err)
	}
	r, err := w.WritePages(map[int][]byte{2: new2[:]})
	if got := b.Truth().Monitor; err != nil || !r.Repaired || got.Page1 != old1 || got.Page2 != new2 {
		t.Errorf("%+v, %v, leaving %+v", r, err, got)
	}
}

func TestBothChipsShareTheBus(t *testing.T) {
	b, w := usedPack(t)
	before := b.Truth().Monitor
	b.Programmed(t) // which recalls with B8
	if got := b.Truth().Monitor; got != before {
		t.Errorf("writing the gauge changed the monitor to %+v", got)
	}
	// A stray recall would drop this uncommitted byte from the gauge.
	rigtest.Must(t, (&periph.Dev{Bus: b.Bus, Addr: b.ROM()}).Tx([]byte{0x6C, 0x20, 0x5A}, nil))
	_, err := w.ResetCycles()
	rigtest.Must(t, err)
	if shadow, err := b.Gauge.Shadow(); err != nil || shadow.User[0] != 0x5A || b.Truth().Monitor.Cycles != 0 {
		t.Errorf("the gauge holds %X (%v), the counter %d", shadow.User, err, b.Truth().Monitor.Cycles)
	}
}

func TestNothingIsWrittenWithoutNeedConsentAndBackup(t *testing.T) {
	b, w := usedPack(t)
	before := b.Truth().Monitor
	if r, err := w.WritePages(map[int][]byte{1: old1[:]}); err != nil || r.Changed || !r.Verified || r.Backup != "" {
		t.Errorf("unchanged: %+v, %v", r, err)
	}
	declined, blocked := w, w
	declined.Confirm = func(string) error { return errors.New("no") }
	blocked.DataDir = filepath.Join(w.DataDir, "file")
	rigtest.Must(t, os.WriteFile(blocked.DataDir, nil, 0o600))
	for i, c := range []struct {
		pages.Writer
		data map[int][]byte
	}{{declined, map[int][]byte{1: {1}}}, {blocked, map[int][]byte{1: {1}}}, {w, map[int][]byte{1: {1}, 4: {1}}}, {w, map[int][]byte{2: new1[:]}}} {
		if _, err := c.WritePages(c.data); err == nil {
			t.Errorf("case %d passed", i)
		}
	}
	if got := b.Truth().Monitor; got != before {
		t.Errorf("the chip changed to %+v", got)
	}
}

func TestFrozenBackupRestores(t *testing.T) {
	b, w := usedPack(t)
	_, err := w.Restore("testdata/backup-format1.json", true)
	rigtest.Must(t, err)
	if got := b.Truth().Monitor; string(got.Page1[:8]) != "SN 0042\x00" || got.Page2[7] != 8 || got.Page3[7] != 0xFF || got.Cycles != 3 || got.Locked {
		t.Errorf("the chip holds %+v", got)
	}
}
