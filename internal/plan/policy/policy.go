package policy

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Policy is levels of rules for one device, the most important first.
type Policy struct {
	Name   string
	Device *Device
	// DeviceFile and ModelFile are paths, or a built-in name. ModelFile may be empty.
	DeviceFile, ModelFile string
	Levels                []string
	// AmpHours is the pack's capacity, or zero if the file gives none.
	AmpHours float64
	Warnings []string

	paths []path
}

// LevelError is a mistake in one level.
type LevelError struct {
	Level int // from 0
	error
}

// New checks levels against a device. A level that begins with "or" is an
// alternative to those before it, and any other adds to them. Each error is a LevelError.
func New(d *Device, levels []string) (*Policy, []LevelError) {
	if len(levels) == 0 {
		return nil, []LevelError{{0, errors.New(`there are no rules; add one, like "lifetime > 15 h"`)}}
	}
	if len(levels) > MaxRules {
		return nil, []LevelError{{MaxRules, errTooManyRules}}
	}
	p, parser, joined := &Policy{Device: d, Levels: levels}, levelParser{device: d}, []path{nil}
	var errs []LevelError
	for i, line := range levels {
		parser.tokens = tokensOf(line)
		if i > 0 && parser.take("or") {
			p.paths, joined = append(p.paths, joined...), []path{nil}
		} else if i > 0 {
			parser.take("and")
		}
		known := len(parser.rules)
		paths, err := parser.level()
		for k, r := range parser.rules[known:] {
			if r.level = i; r.optimises() && slices.ContainsFunc(parser.rules[:known+k], (*rule).optimises) {
				err = cmp.Or(err, fmt.Errorf("%q: only one rule in a policy may be MIN or MAX; give this one a value", r.text))
			}
		}
		if err == nil {
			if paths, err = both(joined, paths); len(p.paths)+len(paths) > MaxPaths {
				err = errTooManyPaths
			}
		}
		if err != nil {
			errs = append(errs, LevelError{i, err})
		} else {
			joined = paths
		}
	}
	if p.paths = append(p.paths, joined...); errs != nil {
		return nil, errs
	}
	return p, nil
}

// Read opens a policy file, and the device that it names.
func Read(path string) (*Policy, error) { return read(tomlfile.Read(path, "policy", format)) }

func read(f *tomlfile.File, err error) (*Policy, error) {
	if err != nil {
		return nil, err
	}
	head := Policy{Name: f.Title(), DeviceFile: BuiltinDevice}
	if v := f.Get("model"); v.Present() {
		head.ModelFile = f.Beside(v.Text())
	}
	if v := f.Get("capacity"); v.Present() {
		if head.AmpHours = units.MilliAmpHours(v.Charge()) / 1000; head.AmpHours <= 0 {
			v.Errorf("it must be above zero")
		}
	}
	device, start, levels := f.Get("device"), f.Get("start"), f.Get("levels")
	if !strings.EqualFold(device.Text(), BuiltinDevice) {
		head.DeviceFile = f.Beside(device.Text())
	}
	d, err := ReadDevice(head.DeviceFile)
	if err == nil {
		err = d.Measured()
	}
	if err != nil {
		device.Errorf("%v", err)
		return nil, f.Err()
	}
	if start.Present() {
		if d.Start, err = d.Find(start.Text()); err != nil {
			start.Errorf("%v", err)
		}
	}
	lines := levels.List()
	p, errs := New(d, scalars(lines))
	for _, e := range errs {
		append(lines, levels)[e.Level].Errorf("%v", e.error)
	}
	if err := f.Err(); err != nil {
		return nil, err
	}
	head.Device, head.Levels, head.paths, head.Warnings = d, p.Levels, p.paths, append(f.Warnings(), d.Assumed...)
	return &head, nil
}

// Find returns the state that words such as "rate = 200, ecg = off" describe.
// Settings that are left out stay as they are at the start.
func (d *Device) Find(words string) (int, error) {
	var values []Value
	for _, c := range d.Choices(d.Start) {
		values = append(values, parseValue(c.Value))
	}
	for _, token := range tokensOf(strings.ReplaceAll(words, ", ", " and ")) {
		if token == "and" {
			continue
		}
		r, err := d.parseRule(token)
		if err != nil {
			return 0, err
		}
		if r.turn() != 0 || r.operator != "=" {
			return 0, fmt.Errorf("%q does not give a setting its value; use =", token)
		}
		values[r.setting] = d.Settings[r.setting].Values[slices.Index(r.allowed, true)]
	}
	state, ok := d.stateWith(values)
	if !ok {
		return 0, fmt.Errorf("%s has no such state; give every setting a value from one row of its table", d.Name)
	}
	return state, nil
}

// TOML returns the policy's file, which may be saved in any folder.
func (p *Policy) TOML() []byte {
	place := func(path string) string {
		if absolute, err := filepath.Abs(path); err == nil && path != BuiltinDevice {
			path = absolute
		}
		return tomlfile.Quote(path)
	}
	out := fmt.Appendf(nil, "format = %d\nname = %s\ndevice = %s\nstart = %s\n", format, tomlfile.Quote(cmp.Or(p.Name, "policy")), place(p.DeviceFile), tomlfile.Quote(p.Device.Describe(p.Device.Start)))
	if p.AmpHours > 0 {
		out = fmt.Appendf(out, "capacity = \"%s mAh\"\n", units.Number(1000*p.AmpHours, 6))
	}
	if p.ModelFile != "" {
		out = fmt.Appendf(out, "model = %s\n", place(p.ModelFile))
	}
	out = append(out, "levels = [\n"...)
	for _, level := range p.Levels {
		out = fmt.Appendf(out, "  %s,\n", tomlfile.Quote(level))
	}
	return append(out, "]\n"...)
}
