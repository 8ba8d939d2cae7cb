package ds2780

import (
	"encoding/hex"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

func blockOf(t *testing.T, spaced string) ModelBytes {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(spaced, " ", ""))
	if err != nil || len(b) != len(ModelBytes{}) {
		t.Fatalf("%q is not a block: %v", spaced, err)
	}
	return ModelBytes(b)
}

// curvesOf takes lists from 0 to 40 °C, in units of scale mAh.
func curvesOf(scale float64, full, active, standby [5]float64) (points [5]CurvePoint) {
	charge := func(x float64) Charge { return units.FromMilliAmpHours(x * scale) }
	for p := range points {
		points[p] = CurvePoint{charge(full[p]), charge(active[p]), charge(standby[p])}
	}
	return points
}

// thesisModel is the cell of the Gañán 2008 thesis.
func thesisModel() Model {
	return Model{
		RatedCapacity: 140 * MilliAmpereHour, SenseResistor: 220 * physic.MilliOhm,
		FullVoltage: 4200 * physic.MilliVolt, FullCurrent: 50 * physic.MilliAmpere,
		EmptyVoltage: 2500 * physic.MilliVolt, EmptyCurrent: 6500 * physic.MicroAmpere,
		Curves: curvesOf(1, [5]float64{126, 130, 138, 145, 150}, [5]float64{23, 20, 16, 10, 6}, [5]float64{10, 5, 3, 1, 0}),
	}
}

func datasheetModel() Model {
	return Model{
		RatedCapacity: 1000 * MilliAmpereHour, SenseResistor: 20 * physic.MilliOhm,
		FullVoltage: 4200 * physic.MilliVolt, FullCurrent: 50 * physic.MilliAmpere,
		EmptyVoltage: 3 * physic.Volt, EmptyCurrent: 300 * physic.MilliAmpere,
		Curves: curvesOf(1051, [5]float64{.927, .951, .974, .991, 1}, [5]float64{.051, .040, .022, .012, .008}, [5]float64{.013, .0067, .0038, .001, 0}),
	}
}

func TestEncodeThesisCell(t *testing.T) {
	got, warnings, err := thesisModel().Encode()
	if want := "1340D7DC8007290514A0374C572C2C422C210B161637"; err != nil || got.String() != want {
		t.Fatalf("got %v, %v; want %s", got, err, want)
	}
	if len(warnings) == 0 || !strings.Contains(warnings[0], "RSNSP") || !strings.Contains(warnings[0], "10 % high") {
		t.Errorf("no warning that RSNSP makes the chip read 10 %% high: %q", warnings)
	}
}

func TestEncodeDatasheetExample(t *testing.T) {
	want := blockOf(t, "0C80 D7 14 9A 1E 08 32 0D32 0F1C2627 07101E12 0205050A") // as printed
	want.from(0x6B)[0] = 0x23                                                    // 1051 mAh × 20 mΩ is 3363 steps, 0D23
	want.from(0x72)[0] = 0x1D                                                    // the slope comes to 29.49
	if got, _, err := datasheetModel().Encode(); err != nil || got != want {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

// The blocks are those that TwoNav's kernel holds for two of its GPS units.
func TestProductBlocksDecodeAndEncodeAgain(t *testing.T) {
	for block, ratedMilliAmpHours := range map[string]float64{
		"2100 D7 0A 9A 10 08 1F 2100 0F1C2627 07101E12 0204050A": 1637, // Velo
		"5400 D6 4D 9A 10 08 1F 5400 0F1C2627 06101E12 0205050B": 4166, // Trail
	} {
		want := blockOf(t, block)
		m, err := want.Decode(0)
		if err != nil || math.Round(units.MilliAmpHours(m.RatedCapacity)) != ratedMilliAmpHours {
			t.Errorf("%v: rated %v, %v; want %g mAh", want, m.RatedCapacity, err, ratedMilliAmpHours)
		}
		if got, _, err := m.Encode(); err != nil || got != want {
			t.Errorf("encoded again to %v, %v; want %v", got, err, want)
		}
	}
}

// randomModel returns a model that fits the chip.
func randomModel(r *rand.Rand) Model {
	between := func(low, high float64) float64 { return low + r.Float64()*(high-low) }
	ohms := 1 / between(1, 255)
	full, active, standby := [5]float64{4: 1}, [5]float64{4: between(0, .1)}, [5]float64{}
	for p := 3; p >= 0; p-- {
		full[p], active[p], standby[p] = full[p+1]-between(0, .11), active[p+1]+between(0, .09), standby[p+1]+between(0, .11)
	}
	return Model{
		RatedCapacity: units.FromMilliAmpHours(between(10, 409) / ohms), SenseResistor: units.FromOhms(ohms),
		FullVoltage: units.FromVolts(between(3.5, 4.97)), FullCurrent: units.FromAmps(between(50e-6, 12.7e-3) / ohms),
		EmptyVoltage: units.FromVolts(between(2, 3.4)), EmptyCurrent: units.FromAmps(between(200e-6, 51e-3) / ohms),
		Curves: curvesOf(between(10, 409)/ohms, full, active, standby),
	}
}

func TestDecodeUndoesEncodeWithinAStep(t *testing.T) {
	r := rand.New(rand.NewPCG(2780, 1))
	for range 2000 {
		want := randomModel(r)
		block, _, err := want.Encode()
		if err != nil {
			t.Fatalf("%+v: %v", want, err)
		}
		got, err := block.Decode(want.SenseResistor)
		if err != nil {
			t.Fatalf("%v: %v", block, err)
		}
		// The steps are the datasheet's, not the encoder's constants. Rounding
		// to nearest may cost half of one.
		within := func(what string, difference, step float64) {
			if math.Abs(difference) > 0.501*step {
				t.Fatalf("%s is off by %g steps in %+v", what, difference/step, want)
			}
		}
		ohms, mah := units.Ohms(want.SenseResistor), units.MilliAmpHours
		within("VCHG", units.Volts(got.FullVoltage-want.FullVoltage), 19.52e-3)
		within("VAE", units.Volts(got.EmptyVoltage-want.EmptyVoltage), 19.52e-3)
		within("IMIN", units.Amps(got.FullCurrent-want.FullCurrent), 50e-6/ohms)
		within("IAE", units.Amps(got.EmptyCurrent-want.EmptyCurrent), 200e-6/ohms)
		within("AC", mah(got.RatedCapacity-want.RatedCapacity), 6.25e-3/ohms)
		within("FULL40", mah(got.Curves[4].Full-want.Curves[4].Full), 6.25e-3/ohms)
		for _, c := range modelCurves {
			share := func(m Model, p int) float64 { return mah(*c.of(&m.Curves[p])) / mah(m.Curves[4].Full) }
			off := func(p int) float64 { return share(got, p) - share(want, p) }
			within(c.what+" at 40 °C", off(4), 1.0/1024)
			for p := range 4 {
				within(c.what+" slope", off(p)-off(p+1), 10.0/16384)
			}
		}
		if again, _, err := got.Encode(); err != nil || again != block {
			t.Fatalf("%v encoded again to %v, %v", block, again, err)
		}
	}
}

func TestRefusalsNameLimitAndRemedy(t *testing.T) {
	const mAh = MilliAmpereHour
	for _, c := range []struct {
		change               func(*Model)
		field, limit, remedy string
	}{
		{func(m *Model) { m.RatedCapacity = 2000 * mAh }, "RatedCapacity", "1861.79 mAh", "at most 204.797 mΩ"},
		{func(m *Model) { m.SenseResistor = 3 * physic.MilliOhm }, "SenseResistor", "3.92 mΩ to 1 Ω", "use a resistor"},
		{func(m *Model) { m.SenseResistor = 0 }, "SenseResistor", "1 to 255 siemens", "use a resistor"},
		{func(m *Model) { m.FullVoltage = 5 * physic.Volt }, "FullVoltage", "4.9776 V", "check the number"},
		{func(m *Model) { m.EmptyVoltage = m.FullVoltage }, "EmptyVoltage", "4.2 V", "not swapped"},
		{func(m *Model) { m.FullCurrent = 100 * physic.MilliAmpere }, "FullCurrent", "57.9545 mA", "at most 127.5 mΩ"},
		{func(m *Model) { m.EmptyCurrent = 400 * physic.MicroAmpere }, "EmptyCurrent", "0.909091 mA", "at least 500 mΩ"},
		{func(m *Model) { m.EmptyCurrent *= -1 }, "EmptyCurrent", "231.818 mA", "without a sign"},
		{func(m *Model) { m.Curves[0].Full = 100 * mAh }, "Full", "23.3", "spread the change"},
		{func(m *Model) { m.Curves[1].Full = 140 * mAh }, "Full", "can only fall", "order of their temperatures"},
		{func(m *Model) { m.Curves[4].ActiveEmpty = 40 * mAh }, "ActiveEmpty", "24.9 %", "lighter load"},
		{func(m *Model) { m.Curves[4].StandbyEmpty = mAh }, "StandbyEmpty", "must be 0", "subtract 1 mAh"},
		{func(m *Model) {
			for p := range m.Curves {
				m.Curves[p].Full = Charge(70+20*p) * mAh
			}
		}, "Full", "50 %", "flatten"},
	} {
		m := thesisModel()
		c.change(&m)
		block, _, err := m.Encode()
		var refused *FieldError
		if !errors.As(err, &refused) || fault.KindOf(err) != fault.Input || block != (ModelBytes{}) {
			t.Errorf("%s: got %v, %v; want a refusal", c.field, block, err)
		} else if refused.Field != c.field || !strings.Contains(refused.cause, c.limit) || !strings.Contains(refused.remedy, c.remedy) {
			t.Errorf("got %s: %v; want %s with %q and %q", refused.Field, err, c.field, c.limit, c.remedy)
		}
	}
}

func TestEncodeWarnsOnlyWhenDue(t *testing.T) {
	for want, change := range map[string]func(*Model){
		"":                   func(*Model) {},
		"no margin":          func(m *Model) { m.FullVoltage = 4200 * physic.MilliVolt },
		"IAE has steps":      func(m *Model) { m.EmptyCurrent = 14 * physic.MilliAmpere },
		"far from the rated": func(m *Model) { m.RatedCapacity *= 10 },
		"not swapped":        func(m *Model) { m.Curves[0].StandbyEmpty = 60 * MilliAmpereHour },
	} {
		m := datasheetModel()
		m.FullVoltage = 4150 * physic.MilliVolt
		change(&m)
		_, warnings, err := m.Encode()
		if err != nil || len(warnings) != min(len(want), 1) || !strings.Contains(strings.Join(warnings, ""), want) {
			t.Errorf("want %q, got %q, %v", want, warnings, err)
		}
	}
}

func TestDecodeRefusesUnusableBlocks(t *testing.T) {
	for block, want := range map[string]string{
		strings.Repeat("00", 22):                                 "blank",
		strings.Repeat("FF", 22):                                 "blank",
		"2100 D7 0A 9A 10 08 00 2100 0F1C2627 07101E12 0204050A": "RSNSP is 0",
		"2100 D7 00 9A 10 08 1F 2100 0F1C2627 07101E12 0204050A": "never detect full",
	} {
		if _, err := blockOf(t, block).Decode(0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", block, err, want)
		}
	}
}
