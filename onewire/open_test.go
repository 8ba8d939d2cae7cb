package onewire_test

import (
	"bytes"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/onewire/uart/uartsim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

func TestBridgeNames(t *testing.T) {
	// No machine has this I²C bus, so each name ends in an error that spells it out.
	for name, want := range map[string]string{
		"ds2482:999999":                "ds2482:999999:18:0: ",
		"DS2482:i2c-999999:1b":         "ds2482:999999:1B:0: ",
		"ds2482:/dev/i2c-999999:0x1F":  "ds2482:999999:1F:0: ",
		"ds2482: I2C999999 : 0x19 : 7": "ds2482:999999:19:7: ",
	} {
		bus, err := onewire.Open(name)
		wantError(t, err, fault.Hardware, want)
		if bus != nil {
			t.Errorf("got bus %#v along with the error", bus)
		}
	}
	for name, want := range map[string]string{
		"ds2482":               "number of an I²C bus",
		"ds2482:-1":            "number of an I²C bus",
		"ds2482:999999::3":     "number of an I²C bus",
		"ds2482:999999:18:0:0": "number of an I²C bus",
		"ds2482:999999:24":     "give 18 to 1F, in hexadecimal",
		"ds2482:999999:18:8":   "no channel 8",
	} {
		_, err := onewire.Open(name)
		wantError(t, err, fault.Input, want)
	}
}

func servePTY(t *testing.T, peer serialport.Peer) string {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("pseudo-terminals need Linux")
	}
	pty, err := serialport.ServePTY(peer)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = pty.Close() })
	return pty.Name()
}

func wantTraced(t *testing.T, record *bytes.Buffer, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(record.String(), part) {
			t.Errorf("the trace lacks %s:\n%.600s", part, record)
		}
	}
}

func TestTraceHoldsPortAndBus(t *testing.T) {
	line := wiresim.NewLine()
	line.Attach(gauge, nil)
	var record bytes.Buffer
	bus, err := onewire.OpenTraced("uart:"+servePTY(t, uartsim.New(line)), &record)
	if err != nil {
		t.Fatal(err)
	}
	defer bus.Close()
	if got, err := onewire.Choose(bus, 0x32, 0); got != gauge || err != nil {
		t.Errorf("found %s, %v", onewire.FormatROM(got), err)
	}
	wantTraced(t, &record, `"op":"write","sent_hex":"F0"`, `"op":"search","received_hex":"32FB0F12000000B4"`)
}

// modem answers every byte with a question mark.
type modem struct{}

func (modem) Break()                                    {}
func (modem) Receive(byte, int) ([]byte, time.Duration) { return []byte("?"), 0 }

func TestTraceHoldsAFailedFirstContact(t *testing.T) {
	port := servePTY(t, modem{})
	for _, kind := range []string{"uart:", "ds2480b:"} { // the second needs the first to have freed the port
		var record bytes.Buffer
		_, err := onewire.OpenTraced(kind+port, &record)
		wantError(t, err, fault.Hardware, "the device on this port is not")
		wantTraced(t, &record, `"op":"read","received_hex":"3F`, `"op":"open","error":`)
	}
}
