package profiles

import (
	"fmt"
	"strings"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/relay"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/onewire"
)

// Fixture is a place for one pack on a production line.
type Fixture struct {
	Name, Bus string
	// Relay is the DS2413 that connects the pack to the load, or zero if it always is.
	Relay periph.Address
}

// Sharing says how fixtures share the load and the meter.
type Sharing struct {
	// Series passes one current through several packs. Otherwise they take turns.
	Series bool
	// RelayBus is the 1-Wire bus of the fixtures' relays.
	RelayBus string
}

// MaxFixtures is the most that a station may have.
const MaxFixtures = 16

func (s *Station) readFixtures(f *tomlfile.File) {
	list, sharing := f.Get("fixture"), f.Get("sharing")
	taken := map[string]bool{}
	unique := func(what string, v *tomlfile.Value, value string) string {
		key := what + strings.ToLower(value)
		if taken[key] {
			v.Errorf("%q is in use already; each fixture needs a %s of its own", value, what)
		}
		taken[key] = true
		return value
	}
	if sharing.Present() {
		wiring, bus := sharing.Table().Get("wiring"), sharing.Table().Get("relay_bus")
		s.Sharing = Sharing{Series: strings.EqualFold(wiring.Text(), "series"), RelayBus: unique("bus", bus, bus.Text())}
		if !s.Sharing.Series && !strings.EqualFold(wiring.Text(), "turns") {
			wiring.Errorf(`%q is no wiring; write "series" or "turns"`, wiring.Text())
		}
		if !list.Present() {
			sharing.Errorf("there are no fixtures to share anything; add a [[fixture]] for each")
		}
	}
	if !list.Present() {
		return
	}
	for _, item := range list.List() {
		t := item.Table()
		name, bus, rom := t.Get("name"), t.Get("bus"), t.Get("relay")
		fixture := Fixture{Name: unique("name", name, name.Text()), Bus: unique("bus", bus, bus.Text())}
		if sharing.Present() {
			var err error
			if fixture.Relay, err = onewire.ParseROM(rom.Text()); err != nil || byte(fixture.Relay) != relay.Family {
				rom.Errorf(`%q is not the ROM of a DS2413, which starts with 3A; "gaugebench scan" on the relay bus lists them`, rom.Text())
			}
			unique("relay", rom, onewire.FormatROM(fixture.Relay))
		} else if rom.Present() {
			rom.Errorf("a relay needs a [sharing] table; add one with wiring and relay_bus")
		}
		s.Fixtures = append(s.Fixtures, fixture)
	}
	if n := len(s.Fixtures); n == 0 || n > MaxFixtures {
		list.Errorf("there are %d fixtures; give 1 to %d", n, MaxFixtures)
	}
}

func (s *Station) appendFixtures(b []byte) []byte {
	if s.Sharing.RelayBus != "" {
		wiring := "turns"
		if s.Sharing.Series {
			wiring = "series"
		}
		b = fmt.Appendf(b, "\n[sharing]\nwiring = %q\nrelay_bus = %s\n", wiring, tomlfile.Quote(s.Sharing.RelayBus))
	}
	for _, f := range s.Fixtures {
		b = fmt.Appendf(b, "\n[[fixture]]\nname = %s\nbus = %s\n", tomlfile.Quote(f.Name), tomlfile.Quote(f.Bus))
		if f.Relay != 0 {
			b = fmt.Appendf(b, "relay = %q\n", onewire.FormatROM(f.Relay))
		}
	}
	return b
}
