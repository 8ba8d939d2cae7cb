package profiles

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// scriptOf has its steps from line 3 on, and a cell of 140 mAh.
func scriptOf(sentences ...string) string {
	var steps strings.Builder
	for _, s := range sentences {
		steps.WriteString(tomlfile.Quote(s) + ",\n")
	}
	return "cell = 'lishen-sp0405ac'\nsteps = [\n" + steps.String() + "]\nformat = 1\n[limits]\n" +
		"min_voltage = '2.9 V'\nmax_voltage = '4.45 V'\nmax_current = '600 mA'\nmax_temperature = '45 °C'\n"
}

func parsed(script string) (*Script, error) { return ParseScript(frozen("typed"), []byte(script), nil) }

func TestSentences(t *testing.T) {
	const mA, mV = physic.MilliAmpere, physic.MilliVolt
	type volts = Threshold[physic.ElectricPotential]
	type amps = Threshold[physic.ElectricCurrent]
	type heat = Threshold[physic.Temperature]
	to3V, warm := Until{Voltage: volts{3000 * mV, Falling}}, units.FromCelsius(40)
	pulse := []Segment{{100 * mA, 10 * time.Second}, {5 * mA, 50 * time.Second}}
	for spellings, want := range map[string]Step{
		"Discharge at 70 mA until 3 V|DISCHARGE  AT 70mA UNTIL 3,0V.|discharge at C/2 until 3 v|Discharge at 0.5C, until below 3 V|Discharge at 0,07 A until 3000 mV": {Action: Discharge, Current: 70 * mA, Until: to3V},

		"Discharge at 1C for 1 hour or until 3.3 V|Discharge at 1 C until 3.3V or for 60 min": {Action: Discharge, Current: 140 * mA, Until: Until{Time: time.Hour, Voltage: volts{3300 * mV, Falling}}},

		"Discharge at 1 W until 0.1 Wh or 400 mA":    {Action: Discharge, Power: physic.Watt, Until: Until{Energy: 360 * physic.Joule, Current: amps{400 * mA, Rising}}},
		"Discharge at 100 ohm until 0 % or 5 mAh":    {Action: Discharge, Resistance: 100 * physic.Ohm, Until: Until{Charge: 5 * units.MilliAmpereHour, SOC: Threshold[int]{0, Falling}}},
		"Charge at C/2 until 80 % SOC or above 40°C": {Action: Charge, Current: 70 * mA, Until: Until{SOC: Threshold[int]{80, Rising}, Temperature: heat{warm, Rising}}},
		"Hold at 4.2 V until C/50":                   {Action: Hold, Voltage: 4200 * mV, Current: 570 * mA, Until: Until{Current: amps{2800 * physic.MicroAmpere, Falling}}},
		"Rest until 40 °C|Rest until 40 C":           {Action: Rest, Until: Until{Temperature: heat{warm, Crossing}}},
		"Observe until active empty flag or SEF":     {Action: Observe, Until: Until{Flags: ds2780.AEF | ds2780.SEF}},

		"Pulse 100 mA for 10 s then 5 mA for 50 s, 20 times|Play 'load.csv' 20 times|Play load.csv, 20 times": {Action: Play, Pattern: Pattern{pulse, 20}},
		`Pulse at 100mA for 10s, then 5mA for 50s until 3 V|Play "load.csv" until 3 V`:                        {Action: Play, Pattern: Pattern{pulse, 0}, Until: to3V},
		`Pulse 100 mA for 10 s then 5 mA for 50 s, 9 times or until 3 V|Play "load.csv" 9 times or until 3 V`: {Action: Play, Pattern: Pattern{pulse, 9}, Until: to3V},

		"Pulse charge at C/2 for 1 s then rest for 2 s": {Action: Play, Pattern: Pattern{[]Segment{{-70 * mA, time.Second}, {0, 2 * time.Second}}, 1}},

		"Set chamber to -10 °C":    {Action: SetChamber, Temperature: units.FromCelsius(-10)},
		"Soak at 40 °C for 90 min": {Action: Soak, Temperature: warm, Until: Until{Time: 90 * time.Minute}},
		"Prompt: Wait for it.":     {Action: Prompt, Message: "Wait for it."},
		"Program the gauge":        {Action: Program},
		"Calibrate gain at C/2":    {Action: CalibrateGain, Current: 70 * mA},
		"Calibrate offset":         {Action: CalibrateOffset},
		"Set ACR to 100 mAh":       {Action: SetACR, Charge: 100 * units.MilliAmpereHour},
		"Set ACR to 100%":          {Action: SetSOC, Percent: 100},
		"set as to 93,5 %":         {Action: SetAS, Percent: 93.5},
		"Clear flags":              {Action: ClearFlags},
	} {
		for sentence := range strings.SplitSeq(spellings, "|") {
			want.Text, want.Line = sentence, 3
			if s, err := parsed(scriptOf(sentence)); err != nil {
				t.Error(err)
			} else if !reflect.DeepEqual(s.Steps, []Step{want}) {
				t.Errorf("got  %+v\nwant %+v", s.Steps[0], want)
			}
		}
	}
}

func TestEachMistakeIsOneLineWithItsPlace(t *testing.T) {
	for sentences, advice := range map[string]string{
		"Dischrage at 1C for 1 h":                   "did you mean discharge?",
		"Discharge at 1C untill 3 V":                "did you mean until?",
		"Set chambre to 10 °C":                      "did you mean chamber?",
		"Discharge at 1C until activ empty flag":    "did you mean active empty?",
		"Discharge 1C for 1 h":                      "write it like",
		"Discharge at 1C":                           "no end",
		"Rest":                                      "no end",
		"Rest for 1 h or":                           "nothing follows",
		"Discharge at 24 for 1 h":                   "unit",
		"Discharge at -1C for 1 h":                  "no sign",
		"Discharge at C/0 for 1 h":                  "C-rate",
		"Discharge at 1C until 3 V or 3.1 V":        "keep one",
		"Discharge at 1C until 101 %":               "0 to 100",
		"Discharge at 1C until 10 mA":               "can never come",
		"Discharge at 1C until above 4 V":           "can never come",
		"Discharge at 1C until full flag":           "can never come",
		"Charge at 1C until full flag":              "can never come",
		"Hold at 4 V until full flag":               "can never come",
		"Hold at 4.2 V until 4.1 V":                 "can never come",
		"Rest until 5 mAh":                          "can never come",
		"Hold at 4.2 V until 590 mA":                "at once",
		"Discharge at 2 W until 3 V":                "at 3 V that is 0.667 A",
		"Discharge at 7 Ω for 1 s":                  "above max_current",
		"Pulse 1 A for 1 s then rest for 1 s":       "above max_current",
		"Pulse 1 mA then rest for 1 s":              "not a part of a pulse",
		"Soak at 50 °C":                             "above max_temperature",
		"Charge at 1C until 4.4 V":                  "overcharge",
		"Set AS to 20 %":                            "50 to 100",
		"Play 'absent.csv'":                         "absent.csv",
		"End repeat":                                "no repeat to end",
		"Repeat 2 times|Rest for 1 s":               "never ended",
		"Repeat 2 times|End repeat":                 "nothing to repeat",
		"Repeat 0 times|Rest for 1 s|End repeat":    "whole number",
		"Repeat many times|Rest for 1 s|End repeat": "write it like",
	} {
		_, err := parsed(scriptOf(strings.Split(sentences, "|")...))
		got := fmt.Sprint(err)
		if fault.KindOf(err) != fault.Input || !strings.Contains(got, ":3: steps[1]") || !strings.Contains(got, advice) || strings.Contains(got, "\n") {
			t.Errorf("%q: got %q; want one line with %q", sentences, got, advice)
		}
	}
}

func FuzzSentence(f *testing.F) {
	s, err := LoadScript(frozen("grammar"), nil)
	if err != nil {
		f.Fatal(err)
	}
	for turn := range s.Turns() {
		f.Add(turn.Text)
	}
	f.Fuzz(func(t *testing.T, sentence string) {
		if strings.Contains(strings.ToLower(sentence), "play") && strings.ContainsAny(sentence, `/\`) {
			t.Skip("it could name any file")
		}
		s, err := parsed(scriptOf(sentence))
		if err != nil {
			if fault.KindOf(err) != fault.Input {
				t.Fatalf("not an input error: %v", err)
			}
			return
		}
		if d, _ := s.Estimate(); d < 0 || s.Steps[0].Current < 0 || s.Steps[0].Current > s.Limits.MaxCurrent {
			t.Fatalf("accepted %+v, lasting %v", s.Steps[0], d)
		}
	})
}
