package eeprom_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
)

const thesisHex = "1340D7DC8007290514A0374C572C2C422C210B161637"

func writerOn(t testing.TB) (*rigtest.Bench, eeprom.Writer, eeprom.Edit) {
	return writerIn(t, t.TempDir())
}

func writerIn(t testing.TB, dir string) (*rigtest.Bench, eeprom.Writer, eeprom.Edit) {
	b := rigtest.New(t, rig.PackSpec{Seed: 3})
	w := eeprom.Writer{Gauge: b.Gauge, DataDir: dir, Clock: b.Clock, Simulated: true}
	return b, w, func(m *ds2780.Memory) error { return b.Cell.Apply(&m.Params) }
}

func TestAWriteLeavesABackupOfWhatWasThere(t *testing.T) {
	b, w, edit := writerOn(t)
	before, err := b.Gauge.Stored()
	rigtest.Must(t, err)
	result, err := w.Apply(edit)
	rigtest.Must(t, err)
	backup, saved, err := eeprom.LoadBackup(result.Backup)
	if err != nil || saved != before || !backup.Simulated || !result.Changed || !result.Verified {
		t.Errorf("%+v saved %+v: %v", result, backup, err)
	}
	if again, err := w.Apply(edit); err != nil || again.Changed || !again.Verified || again.Backup != "" {
		t.Errorf("the second write gave %+v, %v", again, err)
	}
}

func TestNothingIsWrittenWithoutLeave(t *testing.T) {
	for name, adjust := range map[string]func(*eeprom.Writer){
		"dry run":  func(w *eeprom.Writer) { w.DryRun = true },
		"declined": func(w *eeprom.Writer) { w.Confirm = func(string) error { return errors.New("no") } },
		"no room for a backup": func(w *eeprom.Writer) {
			rigtest.Must(t, os.WriteFile(filepath.Join(w.DataDir, "backups"), nil, 0o644))
		},
	} {
		b, w, edit := writerOn(t)
		adjust(&w)
		result, err := w.Apply(edit)
		if (err == nil) != w.DryRun || result.Changed || result.Verified || b.Truth().Gauge.Copies != 0 {
			t.Errorf("%s: %+v, %v", name, result, err)
		}
	}
}

func TestAFormat1BackupOpens(t *testing.T) {
	_, m, err := eeprom.LoadBackup("testdata/backup-format1.json")
	if err != nil || m.Params.Model().String() != thesisHex || m.Params.Gain() != 0x042C || m.Params.Bias() != -2 || string(m.User[:7]) != "SN-0001" {
		t.Errorf("got %X, %v", m.Params, err)
	}
}

func TestPastedBytes(t *testing.T) {
	for _, pasted := range []string{thesisHex, "0x13,0x40 d7:dc 8007-2905 14a0374c572c2c422c210b161637", "00FE" + thesisHex + "042C00"} {
		if model, err := eeprom.ParseModel(pasted); err != nil || model.String() != thesisHex {
			t.Errorf("%s: %v, %v", pasted, model, err)
		}
	}
	for _, bad := range []string{"1340", "134", "13 4G"} {
		if _, err := eeprom.ParseModel(bad); err == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
}

// The five top bits of RSGAIN may read as anything, so two reads of a locked
// block can differ there.
func TestUndefinedBitsOfALockedBlockSkipNoSafeguard(t *testing.T) {
	b, w, _ := writerOn(t)
	_, err := w.Lock(eeprom.ParamsBlock, func(*ds2780.Memory) error { return nil })
	rigtest.Must(t, err)
	edit := func(m *ds2780.Memory) error {
		m.User[0], m.Params[0x78-0x60] = 'A', m.Params[0x78-0x60]^0x80
		return nil
	}
	w.Confirm = func(string) error { return eeprom.ErrDeclined }
	if _, err := w.Apply(edit); !errors.Is(err, eeprom.ErrDeclined) || b.Truth().Gauge.Copies != 0 {
		t.Fatalf("declined, yet %d copies and error %v", b.Truth().Gauge.Copies, err)
	}
	w.Confirm = nil
	if r, err := w.Apply(edit); err != nil || !r.Changed || r.Backup == "" {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestHexWithNoBytesClearsNothing(t *testing.T) {
	for _, blank := range []string{" ", ",", "0x", "0x 0x"} {
		if data, err := eeprom.ParseData(blank, "", 16); err == nil {
			t.Errorf("%q gave %X", blank, data)
		}
	}
}
