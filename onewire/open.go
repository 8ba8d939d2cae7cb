package onewire

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	periphonewire "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/onewire/ds2480b"
)

// adapter is one kind of bus master.
type adapter struct {
	kind string // the part of a name before the first colon
	form string // how to write a name, for messages
	// open is given the rest of the name, which may be empty.
	open func(where string) (periphonewire.BusCloser, error)
}

var adapters = []adapter{
	{"ds2480b", "ds2480b:PORT (a DS9097U or LinkUSB, such as ds2480b:/dev/ttyUSB0 or ds2480b:COM3)", openDS2480B},
}

// malformed is an adapter's objection to the rest of a name. Open adds the
// forms that are valid.
type malformed string

func (m malformed) Error() string { return string(m) }

// Open opens the bus with that name, such as "ds2480b:/dev/ttyUSB0", and checks
// that its adapter answers. The bus may be empty.
func Open(name string) (periphonewire.BusCloser, error) {
	name = strings.TrimSpace(name)
	kind, where, _ := strings.Cut(name, ":")
	for _, a := range adapters {
		if !strings.EqualFold(strings.TrimSpace(kind), a.kind) {
			continue
		}
		bus, err := a.open(strings.TrimSpace(where))
		if objection, ok := errors.AsType[malformed](err); ok {
			return nil, badName(name, string(objection))
		}
		return bus, err
	}
	return nil, badName(name, whyUnknown(name, kind))
}

func openDS2480B(port string) (periphonewire.BusCloser, error) {
	if port == "" {
		return nil, malformed("names no serial port")
	}
	bus, err := ds2480b.Open(port)
	if err != nil {
		return nil, err
	}
	return bus, nil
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
