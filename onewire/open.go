package onewire

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	periphonewire "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/trace"
	"github.com/gaugebench/gaugebench/onewire/ds2480b"
	"github.com/gaugebench/gaugebench/onewire/internal/serialhost"
	"github.com/gaugebench/gaugebench/onewire/uart"
)

// adapter is one kind of bus master.
type adapter struct {
	kind string // the part of a name before the first colon
	form string // how to write a name, for messages
	// open is given the rest of the name, which may be empty.
	open opener
}

type opener func(where string, rec *trace.Recorder) (periphonewire.BusCloser, error)

var adapters = []adapter{
	{"ds2480b", "ds2480b:PORT (a DS9097U or LinkUSB, such as ds2480b:/dev/ttyUSB0 or ds2480b:COM3)", onSerialPort(ds2480b.New)},
	{"uart", "uart:PORT (a passive adapter)", onSerialPort(uart.New)},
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
	return fault.Inputf("bus %q %s; write %s", name, why, strings.Join(forms, " or "))
}
