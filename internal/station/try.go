package station

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/profiles"
)

// Attempt is the result of trying one connection.
type Attempt struct {
	Role    string `json:"role"`
	OK      bool   `json:"ok"`
	Detail  string `json:"detail"` // who answered, or the error
	Caution string `json:"caution,omitempty"`
}

// Try makes each connection of a station in turn, and ends it again. It switches
// nothing on. The error joins those of the attempts.
func Try(ctx context.Context, file *profiles.Station, req Request) (attempts []Attempt, err error) {
	note := func(a Attempt, failure error) {
		if a.OK = failure == nil; failure != nil {
			a.Detail, err = failure.Error(), errors.Join(err, failure)
		}
		attempts = append(attempts, a)
	}
	chips, failure := tryBus(ctx, file.Bus, req)
	note(Attempt{Role: "bus", Detail: chips}, failure)

	all := file.Instruments
	for _, one := range []struct {
		role string
		instruments.Station
	}{
		{"load", instruments.Station{Load: all.Load}}, {"source", instruments.Station{Source: all.Source}},
		{"meter", instruments.Station{Meter: all.Meter}}, {"chamber", instruments.Station{Chamber: all.Chamber}},
	} {
		if one.Station == (instruments.Station{}) {
			continue
		}
		a := Attempt{Role: one.role}
		set, failure := instruments.Open(ctx, one.Station, req.options())
		for _, i := range set.All {
			a.Detail, a.Caution = i.Identity(), i.Abilities().Caution
		}
		note(a, errors.Join(failure, set.Close()))
	}
	return attempts, err
}

func tryBus(ctx context.Context, name string, req Request) (string, error) {
	s, err := Open(ctx, Request{Bus: name, DataDir: req.DataDir, ReadOnly: true, Trace: req.Trace})
	if err != nil {
		return "", err
	}
	defer s.Close()
	roms, err := s.Bus.Search(false)
	if nobody, ok := errors.AsType[interface {
		error
		NoDevices() bool
	}](err); ok && nobody.NoDevices() {
		return fmt.Sprintf("%v answers, and has no pack on it", s.Bus), nil
	}
	chips := make([]string, len(roms))
	for i, rom := range roms {
		chips[i] = onewire.ChipName(rom)
	}
	if s.Simulated {
		return fmt.Sprintf("%v has simulated chips: %s", s.Bus, strings.Join(chips, ", ")), err
	}
	return fmt.Sprintf("%v has %s", s.Bus, strings.Join(chips, ", ")), err
}
