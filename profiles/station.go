package profiles

import (
	"errors"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/internal/tomlfile"
)

// Station is a bench: its 1-Wire bus and its instruments. A role that the bench
// lacks is nil.
type Station struct {
	Name, Bus                    string
	Load, Source, Meter, Chamber *Instrument
}

// Instrument says how to reach an instrument.
type Instrument struct {
	// Driver is in lower case. Whether it exists is found on opening it.
	Driver string
	// Address is tcp:HOST:PORT, serial:PORT or usbtmc:DEVICE.
	Address string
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
	s := &Station{
		Name:    nameOf(f),
		Bus:     f.Get("bus").Text(),
		Load:    readInstrument(f.Get("load")),
		Source:  readInstrument(f.Get("source")),
		Meter:   readInstrument(f.Get("meter")),
		Chamber: readInstrument(f.Get("chamber")),
	}
	if err := f.Err(); err != nil {
		return nil, err
	}
	return s, nil
}

func readInstrument(role *tomlfile.Value) *Instrument {
	if !role.Present() {
		return nil
	}
	t := role.Table()
	driver, place := t.Get("driver").Text(), t.Get("address")
	address, err := cleanAddress(place.Text())
	if err != nil {
		place.Errorf("%q %v", place.Text(), err)
	}
	return &Instrument{Driver: strings.ToLower(driver), Address: address}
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
