package line

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gaugebench/gaugebench/calibrate"
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/pages"
	"github.com/gaugebench/gaugebench/internal/records"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire/ds2436"
)

// sequence is what is done to a pack. Its chips are addressed by the ROMs that
// were detected, so another pack cannot answer in their place.
type sequence struct {
	*attempt
	gauge   eeprom.Writer
	monitor pages.Writer
	tap     *tap

	want      ds2780.Memory
	wantPages map[int][]byte
}

func (s *sequence) run(ctx context.Context) (err error) {
	if s.pack.trouble != "" {
		return fault.Failedf("%s", s.pack.trouble)
	}
	if s.share != nil {
		s.tap = s.share.join(s.Relay)
		defer s.tap.leave()
	}
	defer func() {
		if err == nil || s.gauge.Gauge == nil {
			return
		}
		s.record.After = "" // unknown, unless the chip still answers
		if m, err := s.gauge.Read(); err == nil {
			s.record.After = image(m)
		}
	}()
	for _, part := range []struct {
		step   Step
		wanted bool
		do     func() error
	}{
		{SelfTest, true, s.selfTest}, {Program, true, s.program}, {Calibrate, s.tap != nil, func() error { return s.calibrate(ctx) }},
		{Verify, true, s.verify}, {Lock, len(s.Recipe.Locks) > 0, s.lockUp},
	} {
		if !part.wanted {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		s.enter(part.step)
		if err := part.do(); err != nil {
			return err
		}
	}
	if !s.holds(s.pack) {
		return fault.Hardwaref("the pack did not answer the last search")
	}
	return nil
}

// image is the user block and the parameters, addresses 20–2F and 60–7C.
func image(m ds2780.Memory) string { return fmt.Sprintf("%X%X", m.User[:], m.Params[:]) }

// measure records a value, and fails the pack if that is outside its limits.
func (s *sequence) measure(name, unit string, value float64, limits span) error {
	passed := value >= limits.low && value <= limits.high
	s.record.Measurements = append(s.record.Measurements, records.Measurement{Name: name, Unit: unit, Value: value, Low: &limits.low, High: &limits.high, Passed: passed})
	if passed {
		return nil
	}
	amount := func(x float64) string { return strings.TrimSpace(units.Number(x, 4) + " " + unit) }
	return fault.Failedf("the %s is %s, and must be %s to %s", strings.ReplaceAll(name, "_", " "), amount(value), amount(limits.low), amount(limits.high))
}

func (s *sequence) selfTest() error {
	model, dir := s.Recipe.Cell.Model, s.Request.DataDir
	gauge, err := ds2780.New(s.bus, s.pack.gauge, &ds2780.Opts{SenseResistor: model.Scale(), Clock: s.clock})
	if err != nil {
		return err
	}
	s.gauge = eeprom.Writer{Gauge: gauge, DataDir: dir, Clock: s.clock, Simulated: s.bench.Simulated}
	before, err := s.gauge.Read()
	if err != nil {
		return err
	}
	s.record.Before = image(before)
	if _, err := calibrate.SelfTest(calibrate.Board{Bus: s.bus, ROM: s.pack.gauge, Model: model, Clock: s.clock}); err != nil {
		return err
	}
	r, err := gauge.Read()
	if err != nil {
		return err
	}
	err = cmp.Or(s.measure("voltage", "V", units.Volts(r.Voltage), s.Recipe.volts), s.measure("temperature", "°C", units.Celsius(r.Temperature), s.Recipe.celsius))
	if err != nil || s.Recipe.pages == nil {
		return err
	}
	if s.pack.monitor == 0 {
		return fault.Failedf("the DS2436 does not answer; check its DQ and VDD pins, or take [ds2436] out of the recipe")
	}
	s.monitor = pages.Writer{DataDir: dir, Clock: s.clock, Simulated: s.bench.Simulated}
	s.monitor.Chip, err = ds2436.New(s.bus, s.pack.monitor, &ds2436.Opts{Clock: s.clock})
	return err
}

func (s *sequence) program() error {
	user, byPage, err := s.Recipe.contents(label{s.record.Serial, s.Lot, s.record.Started})
	if err != nil {
		return err
	}
	written, err := s.gauge.Apply(func(m *ds2780.Memory) error {
		copy(m.User[:], user)
		return s.Recipe.Cell.Apply(&m.Params)
	})
	if s.want, s.wantPages = written.After, byPage; err == nil && len(byPage) > 0 {
		_, err = s.monitor.WritePages(byPage)
	}
	return err
}

// calibrate never judges a pack by a round that it shared: another's loose
// contact may have spoilt it. A pack that keeps meeting trouble goes alone.
func (s *sequence) calibrate(ctx context.Context) error {
	const sharedTries = 2
	defer s.tap.leave()
	for try, alone := 1, false; ; try++ {
		rest, err := s.gauge.Gauge.Read()
		if err != nil {
			return err
		}
		progress := progressAt[Calibrate]
		r, err := calibrate.Gain(ctx, calibrate.Setup{
			Gauge: s.gauge.Gauge, Model: s.Recipe.Cell.Model, Instruments: s.tap.begin(rest.Voltage, alone),
			DataDir: s.Request.DataDir, Clock: s.clock, Simulated: s.bench.Simulated,
			Progress: func(text string) {
				s.say(text, progress)
				progress = (progressAt[Calibrate] + progressAt[Verify]) / 2
			},
		}, *s.Recipe.gain)
		if !s.tap.shared || err == nil && !s.tap.disturbed {
			return s.keepGain(r, err)
		}
		if ctx.Err() != nil || fault.KindOf(err) == fault.Safety {
			return errors.Join(err, ctx.Err())
		}
		alone = !s.tap.disturbed || try >= sharedTries
	}
}

func (s *sequence) keepGain(r calibrate.GainResult, err error) error {
	if err != nil {
		return err
	}
	s.want.Params.SetGain(r.After)
	nominal, share := eeprom.NominalGain(s.Recipe.Cell.Model, s.want.Params), s.Recipe.maxCorrection/100
	if err := s.measure("gain", "", r.After.Factor(), span{nominal * (1 - share), nominal * (1 + share)}); err != nil {
		return fmt.Errorf("%w; check the sense resistor", err)
	}
	return cmp.Or(s.measure("gain_error", "%", r.ErrorAfter, span{-r.Tolerance, r.Tolerance}), s.measure("gain_uncertainty", "%", r.Uncertainty, span{0, r.Tolerance}))
}

// setCharge comes after the calibration, whose current the gauge has counted. It
// returns the count that ACR is to hold: RARC follows only a conversion later.
func (s *sequence) setCharge() (units.Charge, error) {
	gauge := s.gauge.Gauge
	if err := gauge.ClearFlags(); err != nil {
		return 0, err
	}
	if charge := s.Recipe.charge; charge != nil {
		return *charge, gauge.SetACR(*charge)
	}
	if percent := s.Recipe.percent; percent != nil {
		if err := gauge.SetSOC(*percent); err != nil {
			return 0, err
		}
	}
	r, err := gauge.Read()
	return r.ACR, err
}

// verify reads everything back from the EEPROMs themselves.
func (s *sequence) verify() error {
	charge, err := s.setCharge()
	if err != nil {
		return err
	}
	stored, err := s.gauge.Read()
	if err != nil {
		return err
	}
	if s.record.After = image(stored); len(eeprom.Diff(stored, s.want)) > 0 {
		return fault.Failedf("the DS2780 has not kept what was written: it holds %s, not %s", image(stored), image(s.want))
	}
	if len(s.wantPages) > 0 {
		m, err := s.monitor.Read()
		if err != nil {
			return err
		}
		for number, want := range s.wantPages {
			if !bytes.Equal(m.Page(number), want) {
				return fault.Failedf("the DS2436 has not kept page %d: it holds %X, not %X", number, m.Page(number), want)
			}
		}
	}
	r, err := s.gauge.Gauge.Read()
	if err != nil {
		return err
	}
	if r.Status&ds2780.PORF != 0 {
		return fault.Failedf("the DS2780 lost its supply after its charge was set; check the cell's joints")
	}
	mah, slack := units.MilliAmpHours(charge), units.MilliAmpHours(s.Recipe.Cell.Model.RatedCapacity)/100
	return s.measure("initial_charge", "mAh", units.MilliAmpHours(r.ACR), span{mah - slack, mah + slack})
}

// lockUp closes the locks, each of which confirms itself; the one that can be undone comes first.
func (s *sequence) lockUp() (err error) {
	verified := func(m *ds2780.Memory) error {
		m.User, m.Params = s.want.User, s.want.Params
		return nil
	}
	for _, lock := range s.Recipe.Locks {
		switch lock {
		case lockPage1:
			_, err = s.monitor.SetLock(true)
		case lockUser:
			_, err = s.gauge.Lock(eeprom.UserBlock, verified)
		case lockParams:
			_, err = s.gauge.Lock(eeprom.ParamsBlock, verified)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
