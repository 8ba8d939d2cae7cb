package ds2480bsim_test

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/onewire/ds2480b/ds2480bsim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

const gauge onewire.Address = 0xB4000000120FFB32

func adapterWith(roms ...onewire.Address) *ds2480bsim.Adapter {
	line := wiresim.NewLine()
	for _, rom := range roms {
		line.Attach(rom, nil)
	}
	return ds2480bsim.New(line)
}

func talk(t *testing.T, a *ds2480bsim.Adapter, baud int, send, want string) {
	t.Helper()
	request, err := hex.DecodeString(strings.ReplaceAll(send, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	var replies []byte
	for _, b := range request {
		reply, _ := a.Receive(b, baud)
		replies = append(replies, reply...)
	}
	if got := fmt.Sprintf("% X", replies); got != want {
		t.Errorf("%s was answered with %q, want %q", send, got, want)
	}
}

func TestSequences(t *testing.T) {
	// The gauge's ROM spread over the odd bits, worked out from 32 FB 0F 12 00 00 00 B4.
	const found = "F0 08 0A 8A AA AA 00 08 02 00 00 00 00 00 00 20 8A"
	search := "C1 C5 E1 F0 E3 B5 E1" + strings.Repeat(" 00", 16)
	for _, c := range []struct {
		name, send, want string
		lapses           int
	}{
		{"detect", "C1 17 45 5B 0F 91", "16 44 5A 00 93", 0},
		{"OWFS start-up", "C1 71 0F C5 71 0F C5 45 5B 3F 29 95 C5", "70 00 CD 70 00 CD 44 5A 3E 28 97 CD", 0},
		{"parameters read back", "C1 07 5B 0B", "08 5A 0A", 0},
		{"zero slot", "C1 81", "80", 0},
		{"doubled E3 is data", "C1 E1 E3 E3 C5", "E3 C5", 0},
		{"single E3 leaves data mode", "C1 E1 E3 E3 E3 C5", "E3 CD", 0},
		{"Read ROM", "C1 C5 E1 33 FF FF FF FF FF FF FF FF", "CD 33 32 FB 0F 12 00 00 00 B4", 0},
		{"endless pulse waits", "C1 3F ED", "3E", 0},
		{"endless pulse ends", "C1 3F ED F1", "3E EC", 0},
		{"accelerator", search + " E3 A5 C5", "CD " + found + " CD", 0},
		{"end of search lost", search + " C5 E1 33", "CD " + found + " CD 33", 1},
		{"timing byte lost", "0F", "00", 1},
		{"12 V pulse", "C1 FD", "FC", 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			a := adapterWith(gauge)
			talk(t, a, 9600, c.send, c.want)
			if got := a.Lapses(); got != c.lapses {
				t.Errorf("%d lapses, want %d", got, c.lapses)
			}
		})
	}
}

func TestAcceleratorAtConflictsAndSilence(t *testing.T) {
	const begin = "C1 C5 E1 F0 E3 B5 E1 "
	other := wiresim.ROM(0x1B, 1) // differs from the gauge in bit 0
	talk(t, adapterWith(gauge, other), 9600, begin+"00 00", "CD F0 09 0A")
	talk(t, adapterWith(gauge, other), 9600, begin+"02 00", "CD F0 8B 02")
	talk(t, adapterWith(), 9600, begin+"00 00", "CF F0 FF FF")
}

func TestBaudChangeAndRestarts(t *testing.T) {
	a := adapterWith(gauge)
	talk(t, a, 9600, "C1 77", "76")
	talk(t, a, 9600, "0F", "")
	talk(t, a, 115200, "0F E1", "06")
	a.Break()
	talk(t, a, 9600, "C1 0F E1", "00")
	talk(t, a, 4800, "00", "")
	talk(t, a, 9600, "C1 C1", "CD")
	a.Break()
	talk(t, a, 9600, "FF 0F", "00") // any first byte is spent on calibration
}
