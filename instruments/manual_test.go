package instruments_test

import (
	"context"
	"io"
	"strings"
	"testing"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
)

// manualStation has an operator who gives some answers, and then leaves.
func manualStation(t *testing.T, answers ...string) (set instruments.Set, asked *[]string) {
	t.Helper()
	asked, manual := new([]string), &instruments.Config{Driver: "manual"}
	set, err := instruments.Open(t.Context(), instruments.Station{Load: manual, Source: manual, Meter: manual}, instruments.Options{
		Operator: func(_ context.Context, question string) (string, error) {
			if *asked = append(*asked, question); len(*asked) > len(answers) {
				return "", io.EOF
			}
			return answers[len(*asked)-1], nil
		}})
	rigtest.Must(t, err)
	return set, asked
}

func TestManualMeterTakesWhatPeopleType(t *testing.T) {
	for typed, want := range map[string]physic.ElectricCurrent{
		"12,3456": 12345600, "12.3456": 12345600, "-0,5": -500000, " 250 ": 250e6, "250mA": 250e6, "0,25 A": 250e6, "40 µA": 40000,
	} {
		set, _ := manualStation(t, typed)
		if got, err := set.Meter.Current(t.Context()); err != nil || got != want {
			t.Errorf("%q is %v, %v; want %v", typed, got, err, want)
		}
	}
	set, _ := manualStation(t, "3,85")
	if got, err := set.Meter.Voltage(t.Context()); err != nil || got != 3850*physic.MilliVolt {
		t.Errorf("3,85 is %v, %v", got, err)
	}
}

func TestManualMeterAsksAgainAndSaysWhy(t *testing.T) {
	for _, typed := range []string{"1,500", "1,500 mA", "", "OL", "3.8 V"} {
		set, asked := manualStation(t, typed, "1500")
		got, err := set.Meter.Current(t.Context())
		if err != nil || got != 1500*physic.MilliAmpere || len(*asked) != 2 || len((*asked)[1]) <= len((*asked)[0]) {
			t.Errorf("%q gives %v, %v after %q", typed, got, err, *asked)
		}
		t.Log(*asked)
	}
}

func TestManualWithNobodyThere(t *testing.T) {
	set, _ := manualStation(t)
	_, err := set.Meter.Current(t.Context())
	supplyRefuses(t, err, "nobody answered")
	// They may have connected it before they left.
	supplyRefuses(t, set.Source.Supply(t.Context(), supplyCharge), "nobody answered")
	supplyRefuses(t, set.Off(), "SOURCE MAY STILL BE ON")
	_, err = instruments.Open(t.Context(), instruments.Station{Meter: &instruments.Config{Driver: "manual"}}, instruments.Options{})
	supplyRefuses(t, err, "somebody at the keyboard")
}

func TestManualOffAsksOnlyAfterOn(t *testing.T) {
	set, asked := manualStation(t, "", "")
	rigtest.Must(t, set.Off())
	rigtest.Must(t, set.Load.Sink(t.Context(), instruments.Demand{Current: 100 * physic.MilliAmpere, Cutoff: 3 * physic.Volt}))
	rigtest.Must(t, set.Off())
	rigtest.Must(t, set.Off())
	if len(*asked) != 2 || !strings.Contains((*asked)[0], "38 Ω") || !strings.Contains((*asked)[1], "DISCONNECT THE LOAD") {
		t.Errorf("it asked %q", *asked)
	}
}
