package profiles

import (
	"reflect"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/instruments"
)

func TestFormat1Cell(t *testing.T) {
	p := applied(t, frozen("cell"), ds2780.Params{})
	// Worked out from the datasheet's steps, with the points at 10 and 30 °C interpolated.
	if want := "0C80D5149A140A320CCD101024241010202004040C0C"; p.Model().String() != want {
		t.Errorf("got %v, want %s", p.Model(), want)
	}
	if p.Gain() != 0x042C || p.Tempco() != 2 || p.Bias() != -2 || p.Control() != ds2780.UVEN {
		t.Errorf("the [chip] table gave %X", p[:])
	}
}

func TestFormat1Station(t *testing.T) {
	got, err := LoadStation(frozen("station"))
	want := &Station{
		Name: "Bench by the window", Bus: "ds2480b:/dev/ttyUSB0",
		Instruments: instruments.Station{
			Load:   &instruments.Config{Driver: "rigol-dl3000", Address: "tcp:192.0.2.10:5555"},
			Source: &instruments.Config{Driver: "rigol-dp800", Address: "usbtmc:/dev/usbtmc0"},
			Meter:  &instruments.Config{Driver: "scpi-dmm", Address: "serial:COM3"},
		},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestFormat1Script(t *testing.T) {
	const mA, mV = physic.MilliAmpere, physic.MilliVolt
	s, err := LoadScript(frozen("script"), nil)
	if err != nil {
		t.Fatal(err)
	}
	steps := []Step{
		{Line: 6, Action: Charge, Current: 70 * mA, Until: Until{Voltage: Threshold[physic.ElectricPotential]{4200 * mV, Rising}}},
		{Line: 7, Action: Hold, Voltage: 4200 * mV, Current: 70 * mA, Until: Until{Current: Threshold[physic.ElectricCurrent]{10 * mA, Falling}}},
		{Line: 8, Action: Rest, Until: Until{Time: 30 * time.Minute}},
		{Line: 9, Action: Discharge, Current: 24 * mA, Until: Until{Time: 8 * time.Hour, Voltage: Threshold[physic.ElectricPotential]{3000 * mV, Falling}}},
	}
	for i := range s.Steps {
		s.Steps[i].Text = ""
	}
	if !reflect.DeepEqual(s.Steps, steps) {
		t.Errorf("steps: got %+v", s.Steps)
	}
	limits := Limits{MinVoltage: 2900 * mV, MaxVoltage: 4250 * mV, MaxCurrent: 140 * mA, MaxTemperature: physic.ZeroCelsius + 45*physic.Kelvin}
	if s.Limits != limits || s.Cell.Name != "Lishen SP0405AC" {
		t.Errorf("got %+v for %s", s.Limits, s.Cell.Name)
	}
	if len(s.Expect) != 1 || !s.Expect[0].Holds(115) || s.Expect[0].Holds(114.9) {
		t.Errorf("expect: got %+v", s.Expect)
	}
}
