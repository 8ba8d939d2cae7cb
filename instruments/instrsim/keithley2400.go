package instrsim

import (
	"slices"
	"strings"
)

func init() { families["keithley-2400"] = newKeithley2400 }

type keithley2400 struct {
	*smu
	concurrent       bool
	mode             string
	count            float64
	sensed, elements []string // short forms
}

var (
	keithley2400Functions = []string{"VOLTage[:DC]", "CURRent[:DC]", "RESistance"}
	keithley2400Elements  = []string{"VOLTage", "CURRent", "RESistance", "TIME", "STATus"}
)

func newKeithley2400(i *Instrument) device {
	k := &keithley2400{smu: newSMU(i, "KEITHLEY INSTRUMENTS INC.,MODEL 2400,SIMULATED,C30   Mar 17 2006 09:29:29/A02  /K/J", 0.005,
		[]span{{1e-5, 0.027, 0.007}, {1e-4, 0.025, 0.006}, {1e-3, 0.027, 0.006}, {0.01, 0.035, 0.006}, {0.1, 0.055, 0.006}, {1, 0.22, 0.057}})}
	k.replyEnd = "\r"
	reset := func() {
		k.reset()
		k.concurrent, k.mode, k.count = true, "FIX", 1
		k.sensed, k.elements = []string{"CURR"}, []string{"VOLT", "CURR", "RES", "TIME", "STAT"}
	}
	reset()
	k.action("*RST", reset)
	k.choice("OUTPut:SMODe", &k.offState, smuOffStates)
	k.addLimit("[SENSe:]CURRent[:DC]:PROTection", "[:LEVel]")
	k.toggle("SYSTem:RSENse", &k.fourWire, "0", "1")
	k.toggle("[SENSe:]FUNCtion:CONCurrent", &k.concurrent, "0", "1")
	k.choice("SOURce:VOLTage:MODE", &k.mode, map[string]string{"FIXed": "FIX"})
	k.number("TRIGger:COUNt", &k.count, 1, 2500, "%.0f")
	k.list("[SENSe:]FUNCtion[:ON]", keithley2400Functions, func(named []string) { k.sensed = append(k.sensed, named...) })
	k.list("[SENSe:]FUNCtion:OFF", keithley2400Functions, func(named []string) {
		k.sensed = slices.DeleteFunc(k.sensed, func(f string) bool { return slices.Contains(named, f) })
	})
	k.query("[SENSe:]FUNCtion[:ON]?", func() string {
		on := slices.DeleteFunc([]string{"VOLT:DC", "CURR:DC", "RES"}, func(f string) bool { return !slices.Contains(k.sensed, strings.TrimSuffix(f, ":DC")) })
		return `"` + strings.Join(on, `","`) + `"`
	})
	k.list("FORMat:ELEMents", keithley2400Elements, func(named []string) { k.elements = named })
	k.query("FORMat:ELEMents?", func() string { return strings.Join(k.elements, ",") })
	k.on("READ?", k.read)
	return k
}

// list adds a command that takes some of words. take gets their short forms, in the order of words.
func (k *keithley2400) list(pattern string, words []string, take func(named []string)) {
	k.on(pattern, func(arg string) (string, error) {
		given := strings.Split(arg, ",")
		var named []string
		for _, word := range words {
			if slices.ContainsFunc(given, func(g string) bool { return matches(word, strings.Trim(g, `"' `)) }) {
				named = append(named, longForm.Split(word, 2)[0])
			}
		}
		if len(named) != len(given) {
			return "", errParameter
		}
		take(named)
		return "", nil
	})
}

func (k *keithley2400) read(string) (string, error) {
	const notMeasured, complianceBit = 9.91e37, 1 << 3
	if !k.enabled {
		return "", scpiError{803, "Not permitted with OUTPUT off"}
	}
	volts, amps := k.measure()
	answers := make([]string, 0, len(k.elements))
	for _, element := range k.elements {
		x := notMeasured
		switch sensed := slices.Contains(k.sensed, element); {
		case element == "VOLT" && sensed:
			x = volts
		case element == "VOLT":
			x = k.volts // the setting passes for a reading
		case element == "CURR" && sensed:
			x = amps
		case element == "RES" && sensed && amps != 0:
			x = volts / amps
		case element == "TIME":
			x = k.now.Seconds()
		case element == "STAT":
			if x = 0; k.inLimit {
				x = complianceBit
			}
		}
		answers = append(answers, scientific(x, 6))
	}
	return strings.Join(slices.Repeat(answers, int(k.count)), ","), nil
}
