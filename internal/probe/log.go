package probe

import (
	"errors"
	"math"
	"slices"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/internal/version"
	"github.com/gaugebench/gaugebench/onewire"
)

// Logger gives each chip a run folder, since the log format holds one cell to a file.
type Logger struct {
	Parent, Bus string
	Simulated   bool

	logs []*chipLog
}

type chipLog struct {
	*runlog.Writer
	rom      periph.Address
	manifest runlog.Manifest
	inGap    bool
}

// Add logs a snapshot, and returns the folders that it had to make.
func (l *Logger) Add(s Snapshot) (made []string, err error) {
	for _, d := range s.Devices {
		if (d.Gauge != nil || d.Monitor != nil) && !slices.ContainsFunc(l.logs, func(c *chipLog) bool { return c.rom == d.ROM }) {
			if err := l.start(d, s); err != nil {
				return made, err
			}
			made = append(made, l.logs[len(l.logs)-1].Dir())
		}
	}
	for _, c := range l.logs {
		d := Device{}
		if i := slices.IndexFunc(s.Devices, func(d Device) bool { return d.ROM == c.rom }); i >= 0 {
			d = s.Devices[i]
		}
		// One empty row marks a gap, however long the chip stays away.
		wasInGap := c.inGap
		if c.inGap = d.Gauge == nil && d.Monitor == nil; c.inGap && wasInGap {
			continue
		}
		row := d.row()
		row.Seconds, row.Unix = units.Round(s.At.Sub(c.manifest.Started).Seconds(), 3), float64(s.At.UnixMilli())/1000
		if err := c.Append(row); err != nil {
			return made, err
		}
	}
	return made, nil
}

func (l *Logger) start(d Device, s Snapshot) (err error) {
	rom := onewire.FormatROM(d.ROM)
	c := &chipLog{rom: d.ROM, manifest: runlog.Manifest{
		Tool: version.String(), Name: onewire.ChipName(d.ROM) + " " + rom, Origin: runlog.Measured,
		Started: s.At, Bus: l.Bus, ROM: rom, Reference: "gauge",
	}}
	if l.Simulated {
		c.manifest.Origin = runlog.Simulated
	}
	if d.Gauge != nil {
		c.manifest.SenseOhms = units.Ohms(d.Gauge.SenseResistor)
	}
	if c.Writer, err = runlog.Create(l.Parent, &c.manifest); err == nil {
		l.logs = append(l.logs, c)
	}
	return err
}

func (d Device) row() runlog.Sample {
	s := runlog.Sample{Step: 1, Cycle: 1, Volts: math.NaN(), Amps: math.NaN(), Celsius: math.NaN(), Gauge: runlog.NoGauge()}
	if r := d.Monitor; r != nil {
		s.Volts, s.Celsius, s.Cycle = units.Volts(r.Voltage), units.Celsius(r.Temperature), r.Cycles
	}
	if r := d.Gauge; r != nil {
		if s.Volts, s.Celsius = units.Volts(r.Voltage), units.Celsius(r.Temperature); r.SenseResistor != 0 {
			s.Gauge = runlog.GaugeOf(*r)
		}
		if !r.Saturated {
			s.Amps = s.Gauge.Amps
		}
	}
	return s
}

// Close completes every folder.
func (l *Logger) Close() error {
	var errs []error
	for _, c := range l.logs {
		c.manifest.Outcome = runlog.Done
		errs = append(errs, c.SaveManifest(&c.manifest), c.Close())
	}
	return errors.Join(errs...)
}
