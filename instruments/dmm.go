package instruments

import (
	"context"
	"errors"
	"math"
	"strconv"
	"strings"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/scpi"
	"github.com/gaugebench/gaugebench/internal/units"
)

// currentRange is a line of a data sheet: the one-year limits, in per cent.
type currentRange struct{ amps, ofReading, ofRange float64 }

func (r currentRange) accuracy() Accuracy {
	return Accuracy{Share: r.ofReading / 100, Floor: units.FromAmps(r.amps * r.ofRange / 100)}
}

// rangeFor returns the first range that holds i when stretched by reach, or else the last.
func rangeFor(ranges []currentRange, i physic.ElectricCurrent, reach float64) currentRange {
	for _, r := range ranges {
		if units.Amps(i) <= r.amps*reach {
			return r
		}
	}
	return ranges[len(ranges)-1]
}

// dmm is a multimeter that speaks the dialect of the 34401A.
type dmm struct {
	base
	dmmModel
	amps    scpi.Setting // selects the range that Expect chose
	current bool         // amps is in force
}

// dmmModel is what differs between the meters. Ranges under 10 mA are left out:
// their shunts are large enough to starve the pack.
type dmmModel struct {
	ranges     []currentRange
	voltsRange float64
}

func newDMM(b base, m dmmModel) *dmm {
	b.can.MaxCurrent, b.can.MaxVoltage = units.FromAmps(m.ranges[len(m.ranges)-1].amps), units.FromVolts(m.voltsRange)
	return &dmm{base: b, dmmModel: m}
}

// dmmFunction selects CURR or VOLT on a fixed range. It reads back as "CURR +1.0E-01,+1.0E-07".
func dmmFunction(function string, fullScale float64) scpi.Setting {
	return scpi.Setting{Command: "CONF:" + function + ":DC " + scpi.Format(fullScale), Query: "CONF?", Took: func(answer string) bool {
		name, rest, _ := strings.Cut(strings.Trim(answer, `"`), " ")
		number, _, _ := strings.Cut(rest, ",")
		got, err := strconv.ParseFloat(number, 64)
		return strings.TrimSuffix(name, ":DC") == function && err == nil && math.Abs(got/fullScale-1) < 0.01
	}}
}

// dmmCycles is the mains cycles in a reading: 0.2 s at 50 Hz, doubled by autozero.
const dmmCycles = 10

func (m *dmm) Expect(ctx context.Context, most physic.ElectricCurrent) (Accuracy, error) {
	if most = max(most, -most); most > m.can.MaxCurrent {
		return Accuracy{}, fault.Inputf("%s is more than the meter's %s; use a smaller current", units.FormatCurrent(most), units.FormatCurrent(m.can.MaxCurrent))
	}
	// A range reads to 120 %. Half of that margin is left for the output's error.
	r := rangeFor(m.ranges, most, 1.1)
	m.amps = dmmFunction("CURR", r.amps)
	if err := m.selectCurrent(ctx); err != nil {
		return Accuracy{}, err
	}
	return r.accuracy(), nil
}

func (m *dmm) selectCurrent(ctx context.Context) error {
	err := m.conn.Apply(ctx, m.amps, scpi.Value("CURR:DC:NPLC", dmmCycles, 0.01))
	m.current = err == nil
	return err
}

func (m *dmm) Current(ctx context.Context) (physic.ElectricCurrent, error) {
	if m.amps.Took == nil {
		return 0, errors.New("the meter has no range yet; call Expect before Current")
	}
	if !m.current {
		if err := m.selectCurrent(ctx); err != nil {
			return 0, err
		}
	}
	// A reading has no unit, and a meter that was restarted measures volts.
	function, err := m.conn.Query(ctx, m.amps.Query)
	if err != nil {
		return 0, err
	}
	if m.current = m.amps.Took(function); !m.current {
		return 0, m.conn.Errorf("its set-up has changed to %.60q; check that nobody has used its panel or restarted it", function)
	}
	amps, err := m.conn.Number(ctx, "READ?")
	return units.FromAmps(amps), err
}

func (m *dmm) Voltage(ctx context.Context) (physic.ElectricPotential, error) {
	m.current = false
	var volts float64
	err := m.conn.Apply(ctx, dmmFunction("VOLT", m.voltsRange), scpi.Value("VOLT:DC:NPLC", dmmCycles, 0.01))
	if err == nil {
		volts, err = m.conn.Number(ctx, "READ?")
	}
	if err == nil && m.amps.Took != nil { // after an error, Current restores it
		err = m.selectCurrent(ctx)
	}
	if err != nil {
		return 0, err
	}
	return units.FromVolts(volts), nil
}
