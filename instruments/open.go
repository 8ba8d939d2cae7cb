package instruments

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/link"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/trace"
)

const roleLoad, roleSource, roleMeter, roleChamber = "load", "source", "meter", "chamber"

// Config says how to reach an instrument.
type Config struct {
	Driver string // one of Drivers
	// Address is tcp:HOST:PORT, serial:PORT or usbtmc:DEVICE. The manual driver has none.
	Address string
	Baud    int // for a serial port; 0 is 9600
	Channel int // of a supply that has several; 0 is the first
	// FourWire senses the voltage on leads of its own.
	FourWire bool
	// Accuracy is that of a manual meter. Zero assumes 0.5 % of the reading.
	Accuracy Accuracy
}

// Station names the instrument for each role. A role that it lacks is nil.
type Station struct{ Load, Source, Meter, Chamber *Config }

// Options serves Open. The zero value is usable.
type Options struct {
	Operator Operator  // for the manual driver
	Trace    io.Writer // gets a record of all traffic
	// Clock serves every wait. Nil is the machine's clock. Any value will do that has
	// the methods Now() time.Time and Sleep(context.Context, time.Duration) error.
	Clock clock.Clock
}

// driver is a family of instruments. Each registers itself from its own file.
type driver struct {
	name  string
	roles []string
	// channels is the most that any model has; 0 is one.
	channels              int
	fourWire, twoStopBits bool
	// open checks the identity, and changes nothing that could make current flow.
	// What it returns fills all of roles.
	open func(ctx context.Context, p port) (Instrument, error)
}

// port is what a driver is opened on.
type port struct {
	Config
	Options
	role string
	link link.Link // nil for the manual driver
}

var drivers = map[string]driver{}

func register(d driver) { drivers[d.name] = d }

// Drivers returns the sorted names of the drivers for a role: "load", "source",
// "meter" or "chamber".
func Drivers(role string) (names []string) {
	for name, d := range drivers {
		if slices.Contains(d.roles, role) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// Check finds what is wrong with a configuration for a role, without connecting.
func (c Config) Check(role string) error {
	d, known := drivers[c.Driver]
	choices := Drivers(role)
	switch near, found := text.Nearest(c.Driver, choices); {
	case !known && found:
		return fault.Inputf("there is no driver %q; did you mean %s?", c.Driver, near)
	case !known:
		return fault.Inputf("there is no driver %q; a %s can be %s", c.Driver, role, strings.Join(choices, ", "))
	case !slices.Contains(d.roles, role):
		return fault.Inputf("%s is a %s, not a %s; a %s can be %s", c.Driver, strings.Join(d.roles, " or "), role, role, strings.Join(choices, ", "))
	case (c.Address == "") != (c.Driver == manualDriver):
		return fault.Inputf("every driver but %s needs an address, and that one takes none", manualDriver)
	case c.Channel < 0 || c.Channel > max(1, d.channels):
		return fault.Inputf("%s has no channel %d; give 1 to %d", c.Driver, c.Channel, max(1, d.channels))
	case c.FourWire && !d.fourWire:
		return fault.Inputf("%s has no sense terminals that gaugebench can select; remove four_wire", c.Driver)
	case c.Accuracy != Accuracy{} && (c.Driver != manualDriver || role != roleMeter):
		return fault.Inputf("only a manual meter takes an accuracy; the other drivers know their own")
	}
	return nil
}

// Open connects to a station's instruments. Nothing is switched on or off.
func Open(ctx context.Context, s Station, opts Options) (Set, error) {
	opts.Clock = clock.OrReal(opts.Clock)
	var set Set
	for _, role := range []struct {
		name   string
		config *Config
		fill   func(Instrument)
	}{
		{roleLoad, s.Load, func(i Instrument) { set.Load = i.(Load) }},
		{roleSource, s.Source, func(i Instrument) { set.Source = i.(Source) }},
		{roleMeter, s.Meter, func(i Instrument) { set.Meter = i.(Meter) }},
		{roleChamber, s.Chamber, func(i Instrument) { set.Chamber = i.(Chamber) }},
	} {
		c := role.config
		if c == nil {
			continue
		}
		// A source-measure unit serves both roles over one connection.
		if role.name == roleSource && s.Load != nil && c.Address != "" && c.Address == s.Load.Address && c.Driver == s.Load.Driver && c.Check(role.name) == nil {
			if c.FourWire != s.Load.FourWire {
				return Set{}, errors.Join(fault.Inputf("the load and the source are one %s, so give both the same four_wire", c.Driver), set.Close())
			}
			role.fill(set.Load)
			continue
		}
		i, err := open(ctx, port{Config: *c, Options: opts, role: role.name})
		if err != nil {
			return Set{}, errors.Join(fmt.Errorf("%s (%s): %w", role.name, c.Driver, err), set.Close())
		}
		role.fill(i)
	}
	return set, nil
}

func open(ctx context.Context, p port) (Instrument, error) {
	if err := p.Check(p.role); err != nil {
		return nil, err
	}
	d := drivers[p.Driver]
	if p.Address == "" {
		return d.open(ctx, p)
	}
	l, err := link.Open(p.Address, link.Serial{Baud: p.Baud, TwoStopBits: d.twoStopBits})
	if err != nil {
		return nil, err
	}
	p.link = link.Traced(l, trace.New(p.Trace, p.Clock))
	i, err := d.open(ctx, p)
	if err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return i, nil
}
