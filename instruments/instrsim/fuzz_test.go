package instrsim

import (
	"bytes"
	"math"
	"testing"
	"time"
)

// A served emulator hears whatever another program sends.
func FuzzCommands(f *testing.F) {
	for _, seed := range []string{
		"*IDN?\n", ":SOUR:VOLT 4;:OUTP ON;:READ?\r", "CONF:CURR:DC 1\nREAD?\n", "SYST:REM\nCURR 1\nINP ON\nMEAS:CURR?\n",
		":OUTP:OVP:VAL CH3,5\n:INST:NSEL 2.5\n:OUTP ON\n", "OUTP CH1,ON|SYST:STAT?", "VSET1:04.20|ISET1:0.500|OUT1|STATUS?", "TEMP, S25.0 H45.0 L0.0\r\nMODE,CONSTANT\r\n",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, writes []byte) {
		for _, family := range Families() {
			i, err := New(family, 1)
			if err != nil {
				t.Fatal(err)
			}
			for write := range bytes.SplitSeq(writes, []byte("|")) {
				i.Advance(time.Second)
				i.Receive(write, Scene{Volts: 3.7, CellVolts: 3.7})
			}
			amps := i.Drive(3.7, 0.2)
			if celsius, _ := i.Air(); !(math.Abs(amps) < 50 && math.Abs(celsius) < 200) {
				t.Errorf("%s drives %g A, at %g °C", family, amps, celsius)
			}
		}
	})
}
