package instrsim

import "strings"

func init() { families["keithley-2450"] = newKeithley2450 }

type keithley2450 struct {
	*smu
	readBack                          bool
	sensed, currentOffState, language string
}

func newKeithley2450(i *Instrument) device {
	k := &keithley2450{language: "SCPI", smu: newSMU(i, "KEITHLEY INSTRUMENTS,MODEL 2450,SIMULATED,1.7.16a", 0.1,
		[]span{{1e-5, 0.025, 0.007}, {1e-4, 0.02, 0.006}, {1e-3, 0.02, 0.006}, {0.01, 0.02, 0.006}, {0.1, 0.025, 0.006}, {1, 0.03, 0.05}})}
	reset := func() {
		k.reset()
		k.readBack, k.sensed, k.currentOffState = true, `"CURR:DC"`, "NORM"
	}
	reset()
	k.action("*RST", reset)
	k.choice("*LANG", &k.language, map[string]string{"SCPI": "SCPI", "TSP": "TSP", "SCPI2400": "SCPI2400"})
	k.choice("OUTPut:VOLTage:SMODe", &k.offState, smuOffStates)
	k.choice("OUTPut:CURRent:SMODe", &k.currentOffState, smuOffStates)
	k.addLimit("SOURce:VOLTage:ILIMit", "[:LEVel]")
	k.toggle("SOURce:VOLTage:READ:BACK", &k.readBack, "0", "1")
	k.choice("[SENSe:]FUNCtion[:ON]", &k.sensed, map[string]string{"CURRent[:DC]": `"CURR:DC"`, "VOLTage[:DC]": `"VOLT:DC"`})
	k.toggle("[SENSe:]CURRent[:DC]:RSENse", &k.fourWire, "0", "1")
	k.on("READ?", k.read)
	return k
}

func (k *keithley2450) read(arg string) (string, error) {
	source, reading := k.measure()
	if !k.enabled { // the relay is open, or the source is at 0 V
		source = 0
	}
	if k.sensed == `"VOLT:DC"` {
		reading = source
	}
	if !k.readBack {
		source = k.volts
	}
	buffer, elements, listed := strings.Cut(arg, ",")
	if buffer != "" && buffer != `"DEFBUFFER1"` && buffer != `"DEFBUFFER2"` {
		return "", errParameter
	}
	if !listed {
		elements = "READ"
	}
	answers := make([]string, 0, 2)
	for element := range strings.SplitSeq(elements, ",") {
		switch strings.TrimSpace(element) {
		case "SOUR", "SOURCE":
			answers = append(answers, scientific(source, 6))
		case "READ", "READING":
			answers = append(answers, scientific(reading, 6))
		default:
			return "", errParameter
		}
	}
	return strings.Join(answers, ","), nil
}
