package onewire

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	periphonewire "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/trace"
	"github.com/gaugebench/gaugebench/onewire/ds2480b"
	"github.com/gaugebench/gaugebench/onewire/ds2482"
	"github.com/gaugebench/gaugebench/onewire/internal/serialhost"
	"github.com/gaugebench/gaugebench/onewire/uart"
	"github.com/gaugebench/gaugebench/onewire/w1"
)

// adapter is one kind of bus master.
type adapter struct {
	kind string // the part of a name before the first colon
	form string // how to write a name, for messages
	// open is given the rest of the name, which may be empty.
	open opener
}

// opener's bus means nothing when there is an error.
type opener func(where string, rec *trace.Recorder) (periphonewire.BusCloser, error)

var adapters = []adapter{
	{"ds2480b", "ds2480b:PORT (a DS9097U or LinkUSB, such as ds2480b:/dev/ttyUSB0 or ds2480b:COM3)", onSerialPort(ds2480b.New)},
	{"uart", "uart:PORT (a passive adapter)", onSerialPort(uart.New)},
	{"w1", "w1[:MASTER] (a master of the Linux kernel)", openW1},
	{"ds2482", "ds2482:I2CBUS[:ADDR[:CHANNEL]] (an I²C bridge, such as ds2482:1 or ds2482:1:18:0)", openDS2482},
}

// malformed is an adapter's objection to the rest of a name. Open adds the
// forms that are valid.
type malformed string

func (m malformed) Error() string { return string(m) }

// Open opens the bus with that name, such as "ds2480b:/dev/ttyUSB0", and checks
// that its adapter answers. The bus may be empty.
func Open(name string) (periphonewire.BusCloser, error) { return OpenTraced(name, nil) }

// OpenTraced is Open that also writes to w a line of JSON for each call on the
// bus and on a serial adapter's port, from the first contact on. A nil w
// records nothing, and errors from w are ignored.
func OpenTraced(name string, w io.Writer) (periphonewire.BusCloser, error) {
	rec := trace.New(w, nil)
	name = strings.TrimSpace(name)
	kind, where, _ := strings.Cut(name, ":")
	for _, a := range adapters {
		if !strings.EqualFold(strings.TrimSpace(kind), a.kind) {
			continue
		}
		bus, err := a.open(strings.TrimSpace(where), rec)
		if objection, ok := errors.AsType[malformed](err); ok {
			return nil, badName(name, string(objection))
		}
		if err != nil {
			rec.Record(name, "open", nil, nil, "", err)
			return nil, err
		}
		return rec.Bus(bus), nil
	}
	return nil, badName(name, whyUnknown(name, kind))
}

func onSerialPort[D periphonewire.BusCloser](connect func(serialport.Port, clock.Clock) (D, error)) opener {
	return func(port string, rec *trace.Recorder) (periphonewire.BusCloser, error) {
		if port == "" {
			return nil, malformed("names no serial port")
		}
		return serialhost.Open(port, rec, connect)
	}
}

func openW1(master string, _ *trace.Recorder) (periphonewire.BusCloser, error) {
	return w1.Open(master)
}

// The I²C bus may be written as Linux, i2cdetect or periph names it.
var bridgePlace = regexp.MustCompile(`(?i)^(?:(?:/dev/)?i2c-?)?(\d{1,6})(?:\s*:\s*(?:0x)?([[:xdigit:]]{1,2})(?:\s*:\s*(\d{1,2}))?)?$`)

func openDS2482(where string, _ *trace.Recorder) (periphonewire.BusCloser, error) {
	parts := bridgePlace.FindStringSubmatch(where)
	if parts == nil {
		return nil, malformed("does not give the number of an I²C bus, with at most a hexadecimal address and a channel after it")
	}
	// The pattern admits only numbers that parse.
	i2cBus, _ := strconv.Atoi(parts[1])
	addr, _ := strconv.ParseUint(cmp.Or(parts[2], "18"), 16, 8)
	channel, _ := strconv.Atoi(cmp.Or(parts[3], "0"))
	return ds2482.Open(i2cBus, uint16(addr), channel)
}

var barePort = regexp.MustCompile(`(?i)^(/dev/|(\\\\\.\\)?com\d+:?$)`)

func whyUnknown(name, kind string) string {
	if name == "" {
		return "is empty"
	}
	if barePort.MatchString(name) {
		return "names a port but not the kind of adapter on it"
	}
	var kinds []string
	for _, a := range adapters {
		kinds = append(kinds, a.kind)
	}
	if near, ok := text.Nearest(kind, kinds); ok {
		return fmt.Sprintf("names no known adapter (did you mean %s?)", near)
	}
	return "names no known adapter"
}

func badName(name, why string) error {
	var forms []string
	for _, a := range adapters {
		forms = append(forms, a.form)
	}
	return fault.Inputf("bus %q %s; write %s", name, why, strings.Join(forms, ", or "))
}
