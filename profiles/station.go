package profiles

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Station is a bench: its 1-Wire bus and its instruments.
type Station struct {
	Name, Bus   string
	Instruments instruments.Station
	// Fixtures are those of a production line. Bus is the first one's, unless the file names another.
	Fixtures []Fixture
	Sharing  Sharing
}

// LoadStation reads a station file. It connects to nothing.
func LoadStation(path string) (*Station, error) {
	f, err := tomlfile.Read(path, stationKind.what, newestFormat)
	if err != nil {
		return nil, err
	}
	return readStation(f)
}

func readStation(f *tomlfile.File) (*Station, error) {
	if err := stationKind.confirm(f); err != nil {
		return nil, err
	}
	s := &Station{Name: f.Title()}
	s.readFixtures(f)
	if bus := f.Get("bus"); bus.Present() || len(s.Fixtures) == 0 {
		s.Bus = bus.Text()
	} else {
		s.Bus = s.Fixtures[0].Bus
	}
	for _, role := range rolesOf(&s.Instruments) {
		*role.config = readInstrument(role.name, f.Get(role.name))
	}
	if err := f.Err(); err != nil {
		return nil, err
	}
	return s, nil
}

type stationRole struct {
	name   string
	config **instruments.Config
}

func rolesOf(s *instruments.Station) []stationRole {
	return []stationRole{{"load", &s.Load}, {"source", &s.Source}, {"meter", &s.Meter}, {"chamber", &s.Chamber}}
}

func readInstrument(role string, v *tomlfile.Value) *instruments.Config {
	if !v.Present() {
		return nil
	}
	t := v.Table()
	driver, address := t.Get("driver"), t.Get("address")
	c := &instruments.Config{Driver: strings.ToLower(driver.Text())}
	if address.Present() || c.Driver != "manual" {
		var err error
		if c.Address, err = cleanAddress(address.Text()); err != nil {
			address.Errorf("%q %v", address.Text(), err)
			c.Address = "unreadable"
		}
	}
	if baud := t.Get("baud"); baud.Present() {
		if c.Baud = baud.Int(); c.Baud < 300 || c.Baud > 921600 || !strings.HasPrefix(c.Address, "serial:") {
			baud.Errorf("this is the speed of a serial: address, such as 9600; take it from the instrument's menu")
		}
	}
	c.Channel = optional(t.Get("channel"), (*tomlfile.Value).Int)
	c.FourWire = optional(t.Get("four_wire"), (*tomlfile.Value).Bool)
	if accuracy := t.Get("accuracy"); accuracy.Present() {
		c.Accuracy = tomlfile.Quantity(accuracy, parseAccuracy, "an accuracy", "%")
	}
	if err := c.Check(role); err != nil {
		driver.Errorf("%v", err)
	}
	return c
}

// optional reads a value that may be left out.
func optional[T any](v *tomlfile.Value, read func(*tomlfile.Value) T) (value T) {
	if v.Present() {
		return read(v)
	}
	return value
}

// parseAccuracy reads "0.5 %" or "0.5 % + 0.02 mA".
func parseAccuracy(s string) (a instruments.Accuracy, err error) {
	share, floor, both := strings.Cut(strings.TrimLeft(s, "± "), "+")
	percent, err := units.ParsePercent(share)
	if both && err == nil {
		a.Floor, err = units.ParseCurrent(floor)
	}
	if a.Share = percent / 100; err != nil || percent <= 0 || a.Floor < 0 {
		return a, fmt.Errorf(`%q is not an accuracy; write it like "0.5 %% + 0.02 mA", with the meter's digits as a current`, s)
	}
	return a, nil
}

// TOML returns the station as a file.
func (s *Station) TOML() []byte {
	b := fmt.Appendf(nil, "format = %d\nname = %s\nbus = %s\n", newestFormat, tomlfile.Quote(cmp.Or(s.Name, "station")), tomlfile.Quote(s.Bus))
	for _, role := range rolesOf(&s.Instruments) {
		c := *role.config
		if c == nil {
			continue
		}
		b = fmt.Appendf(b, "\n[%s]\ndriver = %s\n", role.name, tomlfile.Quote(c.Driver))
		for _, key := range []struct {
			given bool
			line  string
		}{
			{c.Address != "", "address = " + tomlfile.Quote(c.Address)}, {c.Baud != 0, fmt.Sprint("baud = ", c.Baud)},
			{c.Channel != 0, fmt.Sprint("channel = ", c.Channel)}, {c.FourWire, "four_wire = true"},
			{c.Accuracy.Share != 0, fmt.Sprintf(`accuracy = "%s %% + %s"`, units.Number(100*c.Accuracy.Share, 6), units.FormatCurrent(c.Accuracy.Floor))},
		} {
			if key.given {
				b = append(b, key.line+"\n"...)
			}
		}
	}
	return s.appendFixtures(b)
}

var (
	hostName   = regexp.MustCompile(`^[\w-]+(\.[\w-]+)*\.?$`)
	dottedQuad = regexp.MustCompile(`^[\d.]+$`)
)

// cleanAddress checks an address, and puts its kind in lower case.
func cleanAddress(address string) (string, error) {
	kind, rest, _ := strings.Cut(address, ":")
	kind, rest = strings.ToLower(strings.TrimSpace(kind)), strings.TrimSpace(rest)
	switch {
	case kind == "tcp":
		// People who are used to URLs write tcp://.
		rest = strings.TrimPrefix(rest, "//")
		if err := checkHostAndPort(rest); err != nil {
			return "", err
		}
	case kind != "serial" && kind != "usbtmc":
		return "", errors.New("is not an address; write tcp:HOST:PORT, serial:PORT or usbtmc:DEVICE")
	case rest == "":
		return "", errors.New("names no device; write it like serial:/dev/ttyUSB1, serial:COM3 or usbtmc:/dev/usbtmc0")
	}
	return kind + ":" + rest, nil
}

func checkHostAndPort(address string) error {
	host, port, err := net.SplitHostPort(address)
	if err != nil || host == "" {
		return errors.New("needs a host and a port; write it like tcp:192.0.2.10:5555, with an IPv6 host in [ ]")
	}
	if _, err := netip.ParseAddr(host); err != nil && (dottedQuad.MatchString(host) || !hostName.MatchString(host)) {
		return errors.New("has no valid host; give a host name, or an IP address with no leading zeros")
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		return errors.New("has no valid port; give the number, 1 to 65535, from the instrument's manual")
	}
	return nil
}
