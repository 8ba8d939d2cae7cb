package rig_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/onewire/ds2480b/ds2480bsim"
)

func TestProgrammingOverARealSerialPort(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("pseudo-terminals are served on Linux only")
	}
	cell := rigtest.Cell(t)
	r := rig.New(clock.Real{}, rig.PackSpec{Model: cell.Model})
	pty, err := serialport.ServePTY(ds2480bsim.New(r.Line))
	rigtest.Must(t, err)
	defer pty.Close()
	bus, err := onewire.Open("ds2480b:" + pty.Name())
	rigtest.Must(t, err)
	defer bus.Close()

	gauge, err := ds2780.Find(bus, 0, nil)
	rigtest.Must(t, err)
	stored, err := gauge.Stored()
	rigtest.Must(t, err)
	want := stored
	rigtest.Must(t, cell.Apply(&want.Params))
	rigtest.Must(t, gauge.Write(stored, want))
	if got := fmt.Sprintf("%X", r.Truth().Gauge.EEPROM[0x62:0x78]); got != "1340D7DC8007290514A0374C572C2C422C210B161637" {
		t.Errorf("the EEPROM holds %s", got)
	}
}
