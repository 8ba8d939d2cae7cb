package onewire

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/trace"
	"github.com/gaugebench/gaugebench/onewire/ds2480b"
	"github.com/gaugebench/gaugebench/onewire/ds2482"
	"github.com/gaugebench/gaugebench/onewire/uart"
	"github.com/gaugebench/gaugebench/onewire/w1"
)

// adapter is one kind of bus master.
type adapter struct {
	kind string // the part of a name before the first colon
	form string // how to write a name, for messages
	// parse is given the rest of the name, which may be empty. It touches no device.
	parse func(where string) (opener, error)
}

// opener's bus means nothing when there is an error.
type opener func(*trace.Recorder) (periph.BusCloser, error)

var adapters = []adapter{
	{"ds2480b", "ds2480b:PORT (a DS9097U or LinkUSB, such as ds2480b:/dev/ttyUSB0 or ds2480b:COM3)", onSerialPort(ds2480b.New)},
	{"uart", "uart:PORT (a passive adapter)", onSerialPort(uart.New)},
	{"w1", "w1[:MASTER] (a master of the Linux kernel)", onKernelMaster},
	{"ds2482", "ds2482:I2CBUS[:ADDR[:CHANNEL]] (an I²C bridge, such as ds2482:1 or ds2482:1:18:0)", onBridge},
}

// Open opens the bus with that name, such as "ds2480b:/dev/ttyUSB0", and checks
// that its adapter answers. The bus may be empty.
func Open(name string) (periph.BusCloser, error) { return OpenTraced(name, nil) }

// OpenTraced is Open that also writes to w a line of JSON for each call on the
// bus and on a serial adapter's port, from the first contact on. A nil w
// records nothing, and errors from w are ignored. These are the lines of a
// --trace file after its first, which gives the format and the command.
func OpenTraced(name string, w io.Writer) (periph.BusCloser, error) {
	tidy, open, err := parseName(name)
	if err != nil {
		return nil, err
	}
	rec := trace.New(w, nil)
	bus, err := open(rec)
	if err != nil {
		rec.Record(tidy, "open", nil, nil, "", err)
		return nil, err
	}
	return rec.Bus(bus), nil
}

// parseName returns a bus's name without stray spaces or capitals, and the way to open it.
func parseName(name string) (string, opener, error) {
	name = strings.TrimSpace(name)
	kind, where, _ := strings.Cut(name, ":")
	where = strings.TrimSpace(where)
	for _, a := range adapters {
		if !strings.EqualFold(strings.TrimSpace(kind), a.kind) {
			continue
		}
		open, err := a.parse(where)
		if err != nil {
			return "", nil, badName(name, err.Error())
		}
		return a.kind + ":" + where, open, nil
	}
	return "", nil, badName(name, whyUnknown(name, kind))
}

func onSerialPort[D periph.BusCloser](connect func(serialport.Port, clock.Clock) (D, error)) func(string) (opener, error) {
	const firstBaud = 9600 // every kind of adapter is first addressed at this speed
	return func(name string) (opener, error) {
		if name == "" {
			return nil, errors.New("names no serial port")
		}
		return func(rec *trace.Recorder) (periph.BusCloser, error) {
			port, err := serialport.Open(name, firstBaud)
			if err != nil {
				return nil, err
			}
			bus, err := connect(rec.Port(port), nil)
			if err != nil {
				_ = port.Close() // the first error is the one that explains
			}
			return bus, err
		}, nil
	}
}

func onKernelMaster(master string) (opener, error) {
	return func(*trace.Recorder) (periph.BusCloser, error) { return w1.Open(master) }, nil
}

// The I²C bus may be written as Linux, i2cdetect or periph names it.
var bridgePlace = regexp.MustCompile(`(?i)^(?:(?:/dev/)?i2c-?)?(\d{1,6})(?:\s*:\s*(?:0x)?([[:xdigit:]]{1,2})(?:\s*:\s*(\d{1,2}))?)?$`)

func onBridge(where string) (opener, error) {
	parts := bridgePlace.FindStringSubmatch(where)
	if parts == nil {
		return nil, errors.New("does not give the number of an I²C bus, with at most a hexadecimal address and a channel after it")
	}
	// The pattern admits only numbers that parse.
	i2cBus, _ := strconv.Atoi(parts[1])
	addr, _ := strconv.ParseUint(cmp.Or(parts[2], "18"), 16, 8)
	channel, _ := strconv.Atoi(cmp.Or(parts[3], "0"))
	return func(*trace.Recorder) (periph.BusCloser, error) {
		return ds2482.Open(i2cBus, uint16(addr), channel)
	}, nil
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
	return fault.Inputf("bus %.200q %s; write %s", name, why, strings.Join(forms, ", or "))
}
