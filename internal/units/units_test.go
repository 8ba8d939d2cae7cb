package units

import (
	"math"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"
)

func expect[T comparable](t *testing.T, parse func(string) (T, error), want T, spellings ...string) {
	t.Helper()
	for _, s := range spellings {
		if got, err := parse(s); err != nil || got != want {
			t.Errorf("%q: got %v, %v; want %v", s, got, err, want)
		}
	}
}

func TestSpellings(t *testing.T) {
	expect(t, ParseResistance, 220*physic.MilliOhm, "220 mΩ", "220m\u2126", "220mOhm", "0,22 ohm", "0,220 Ohms", "220 MOHM", ".22R", " 220\u00a0milliohm ")
	expect(t, ParseCurrent, 50*physic.MicroAmpere, "50 µA", "50uA", "50 μa", "5e-5 A", "0,05 MA")
	expect(t, ParseCurrent, -physic.Ampere, "−1 A", "-1 000 mA")
	expect(t, ParseVoltage, 4200*physic.MilliVolt, "4.2V", "4,2 v", "4200 mV", "4.200 volts")
	expect(t, ParseCharge, 12500*MilliAmpereHour, "12.5 Ah", "12500mAh", "12 500 mah", "12,5 A·h")
	expect(t, ParseEnergy, 3600*physic.Joule, "1 Wh", "3.6 kJ", "1000 mW.h")
	expect(t, ParsePower, 90*physic.MilliWatt, "90 mW")
	expect(t, ParseTemperature, physic.ZeroCelsius+45*physic.Kelvin, "45 °C", "45C", "45 deg C", "45℃", "45 ºC")
	expect(t, ParseDuration, 90*time.Minute, "90 min", "1,5 h", "1h30m", "1 hour 30 minutes", "5400s", "5.4e9 µs")
	expect(t, ParsePercent, 0.5, "0,5 %")
}

func TestRefusalsNameTheCause(t *testing.T) {
	for s, want := range map[string]string{
		"1,500 mA": "write 1500 or 1.500", "24": "has no unit", "24 V": "not a current", "": "not a current",
		"NaN A": "not a current", "1e400 A": "not a number", "1e12 A": "too large", "1.2.3 A": "not a number",
		"1,234.5 A": "thousands separator", "10³ mA": "not a current", "1½ A": "not a current",
	} {
		if _, err := ParseCurrent(s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", s, err, want)
		}
	}
	if _, err := ParseEnergy("1 V"); err == nil || !strings.Contains(err.Error(), "not an energy") {
		t.Errorf("got %v", err)
	}
	for _, s := range []string{"-1 h 30 min", "3000 d 3000 d", "1 h 30"} {
		if d, err := ParseDuration(s); err == nil {
			t.Errorf("%q was read as %v", s, d)
		}
	}
}

func TestFormats(t *testing.T) {
	for _, c := range [][2]string{
		{FormatVoltage(FromVolts(4.1968)), "4.1968 V"},
		{FormatCurrent(FromAmps(-7.10227e-6)), "-7.102 µA"},
		{FormatCurrent(0), "0 A"},
		{FormatResistance(220 * physic.MilliOhm), "220 mΩ"},
		{FormatTemperature(FromCelsius(-0.001)), "0 °C"},
		{FromMilliAmpHours(12800.84).String(), "12800.8 mAh"},
		{FormatDuration(3515 * time.Millisecond), "3.52 s"},
		{FormatDuration(-4 * time.Minute), "-4 min"},
		{FormatDuration(2*time.Hour - time.Second), "2 h"},
		{FormatDuration(130 * time.Hour), "5 d 10 h"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestUnitsOfTimeInHeadings(t *testing.T) {
	for unit, want := range map[string]float64{"µs": 1e-6, "us": 1e-6, "Milliseconds": 1e-3, "MINS": 60, "hrs": 3600, "d": 86400, "m": 0, "time": 0} {
		if got := HeadingSeconds(unit); got != want {
			t.Errorf("%s: got %v, want %v", unit, got, want)
		}
	}
}

// reprints requires that what parse accepts lies within a limit, and is read again as it is printed.
func reprints[T ~int64](t *testing.T, s string, parse func(string) (T, error), format func(T) string, limit, within float64) {
	t.Helper()
	x, err := parse(s)
	if err != nil {
		return
	}
	// Only a time below zero prints as what cannot be typed: "-1 h 30 min".
	size := max(x, -x)
	again, err := parse(format(size))
	if size < 0 || float64(size) > limit || err != nil || math.Abs(float64(again-size)) > within*float64(size)+1 {
		t.Errorf("%q is %d, prints as %q, and is then %d (%v)", s, x, format(size), again, err)
	}
}

func FuzzQuantity(f *testing.F) {
	for _, s := range []string{"4,2 V", "−1 000 mA", "220m\u2126", "12.5 A·h", "90 mW", "1e6 V", "1 h 30 min", "3650 d", "5e-5s"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		const million, fiveDigits = 1e15, 1e-4
		reprints(t, s, ParseVoltage, FormatVoltage, million, fiveDigits)
		reprints(t, s, ParseCurrent, FormatCurrent, million, fiveDigits)
		reprints(t, s, ParseResistance, FormatResistance, million, fiveDigits)
		reprints(t, s, ParsePower, FormatPower, million, fiveDigits)
		reprints(t, s, ParseCharge, Charge.String, million, fiveDigits)
		reprints(t, s, ParseDuration, FormatDuration, float64(LongestTime), 0.011)
		if x, err := ParseNumber(s); err == nil && (math.IsNaN(x) || math.IsInf(x, 0)) {
			t.Errorf("%q is %v", s, x)
		}
	})
}
