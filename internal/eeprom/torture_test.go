package eeprom_test

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// calibrated returns a pack with values worth keeping, and an edit of both blocks.
func calibrated(t *testing.T, dir string) (*rigtest.Bench, eeprom.Writer, eeprom.Edit) {
	b, w, withCell := writerIn(t, dir)
	stored, err := b.Gauge.Stored()
	rigtest.Must(t, err)
	want := stored
	want.Params.SetGain(0x042C)
	want.Params.SetBias(-3)
	want.Params.SetTempco(9)
	rigtest.Must(t, b.Gauge.Write(stored, want))
	return b, w, func(m *ds2780.Memory) error { copy(m.User[:], "SN-1"); return withCell(m) }
}

func holdsAll(b *rigtest.Bench) bool {
	clock.Pause(b.Clock, time.Second)
	stored := b.Truth().Gauge.EEPROM
	return fmt.Sprintf("%X", stored[0x60:0x7B]) == "00FD"+thesisHex+"042C09" && bytes.Equal(stored[0x20:0x30], append([]byte("SN-1"), make([]byte, 12)...))
}

// strike has a mishap come at the nth reset or byte on the line, and end some
// resets later. It reports whether the moment came.
func strike(b *rigtest.Bench, n int, resetsOnly bool, begin func(), resets int, end func()) *bool {
	struck := new(bool)
	b.Line.SetHook(func(s wiresim.Step) {
		if *struck && s.Reset {
			if resets--; resets == 0 {
				end()
			}
		}
		if s.Reset || !resetsOnly {
			if n--; n == -1 {
				*struck = true
				begin()
			}
		}
	})
	return struck
}

func TestNoMishapGivesAFalseSuccess(t *testing.T) {
	for name, c := range map[string]struct {
		pull, cut bool
		quick     bool // a host so fast that a transaction falls within the copy
		resets    int  // until the pack is back; 0 is never
	}{
		"pulled": {pull: true}, "bounce": {pull: true, resets: 1}, "long bounce": {pull: true, resets: 4},
		"power cut": {cut: true}, "pulled without power": {pull: true, cut: true},
		"power cut in the copy": {cut: true, quick: true}, "pulled in the copy": {pull: true, cut: true, quick: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir, tried, failed, repaired := t.TempDir(), 0, 0, 0
			// Every transaction, and then moments inside them.
			for _, resetsOnly := range []bool{true, false} {
				stride := 1
				if !resetsOnly {
					stride = 13
				}
				if testing.Short() {
					stride *= 7
				}
				for n := 0; ; n += stride {
					b, w, edit := calibrated(t, dir)
					if c.quick {
						w.Gauge, _ = ds2780.New(b.Line.Bus(), b.ROM(), &ds2780.Opts{Clock: b.Clock})
					}
					struck := strike(b, n, resetsOnly, func() {
						if c.cut {
							b.CutPower()
						}
						if c.pull {
							b.Pull()
						}
					}, c.resets, b.Seat)
					result, err := w.Apply(edit)
					if !*struck {
						break
					}
					if tried++; err != nil {
						failed++
					} else if !result.Verified || !holdsAll(b) {
						t.Fatalf("a false success at step %d: %X", n, b.Truth().Gauge.EEPROM[0x60:0x7B])
					}
					b.Line.SetHook(nil)
					b.Seat()
					if result, err = w.Apply(edit); err != nil || !holdsAll(b) {
						t.Fatalf("after a mishap at step %d, the second run left %X: %v", n, b.Truth().Gauge.EEPROM[0x60:0x7B], err)
					}
					if result.Repaired {
						repaired++
					}
				}
			}
			t.Logf("%d moments: %d writes failed, %d left a torn block", tried, failed, repaired)
			if tried < 10 || c.pull && c.resets == 0 && failed == 0 || c.pull && c.quick && repaired == 0 && !testing.Short() {
				t.Error("the mishaps did not bite")
			}
		})
	}
}

func TestRightInShadowButWrongInEEPROM(t *testing.T) {
	b, w, edit := writerOn(t)
	model, _, err := b.Cell.Model.Encode()
	rigtest.Must(t, err)
	rigtest.Must(t, b.Bus.Tx(append([]byte{0xCC, 0x6C, 0x62}, model[:]...), nil, false))
	if shadow, _ := b.Gauge.Shadow(); shadow.Params.Model() != model {
		t.Fatal("the shadow RAM was not set")
	}
	result, err := w.Apply(edit)
	if truth := b.Truth().Gauge; err != nil || !result.Changed || truth.Copies != 1 || !bytes.Equal(truth.EEPROM[0x62:0x78], model[:]) {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestAMishapNeverLocksTheWrongThing(t *testing.T) {
	dir := t.TempDir()
	for n := 0; ; n += 3 {
		b, w, edit := writerIn(t, dir)
		b.Programmed(t)
		struck := strike(b, n, false, b.Pull, 1, b.Seat)
		locked, err := w.Lock(eeprom.ParamsBlock, edit)
		locks := b.Truth().Gauge.EEPROM[0x1F]
		if locks&1 != 0 || locked != (locks == 2) || locked == (err != nil) {
			t.Fatalf("step %d: said %v, %v, and the lock bits are %02b", n, locked, err, locks)
		}
		if got := fmt.Sprintf("%X", b.Truth().Gauge.RAM[0x62:0x78]); locked && got != thesisHex {
			t.Fatalf("step %d: locked with %s in force", n, got)
		}
		if !*struck {
			if !locked {
				t.Errorf("a clean bus gave %v", err)
			}
			return
		}
	}
}

func TestAnotherModelIsNotLocked(t *testing.T) {
	b, w, edit := writerOn(t)
	if _, err := w.Lock(eeprom.ParamsBlock, edit); fault.KindOf(err) != fault.Failed || b.Truth().Gauge.EEPROM[0x1F] != 0 {
		t.Errorf("got %v", err)
	}
}
