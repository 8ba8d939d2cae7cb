package instrsim

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// dmm is a multimeter of the 34401A's dialect, with its DC functions.
type dmm struct {
	*parser
	volts, amps dmmFunction
	selected    *dmmFunction
	autozero    bool
	// refusal, if set, may give a reason why no reading can be taken.
	refusal func() error
}

type dmmFunction struct {
	name  string
	spans []span
	flaws []flaw // a range each
	fixed int    // index of the range; -1 is autorange
	nplc  float64
	input *float64
}

func newDMM(i *Instrument, identity string, volts, amps []span, cycles ...float64) *dmm {
	m := &dmm{parser: newParser(i, identity, true)}
	m.volts = dmmFunction{name: "VOLT", spans: volts, input: &i.scene.CellVolts}
	m.amps = dmmFunction{name: "CURR", spans: amps, input: &i.scene.Amps}
	m.addFunction("VOLTage[:DC]", &m.volts, cycles)
	m.addFunction("CURRent[:DC]", &m.amps, cycles)
	m.configure(&m.volts, -1)
	m.action("*RST", func() { m.configure(&m.volts, -1) })
	m.query("*OPC?", func() string { return "1" })
	m.action("ABORt", func() {})
	m.action("INITiate[:IMMediate]", func() {})
	m.on("READ?", m.read)
	m.query("CONFigure?", func() string {
		full := m.selected.spans[m.selected.inUse()].full
		return `"` + m.selected.name + " " + scientific(full, 6) + "," + scientific(full/1e6, 6) + `"`
	})
	m.toggle("[SENSe:]ZERO:AUTO", &m.autozero, "0", "1")
	return m
}

// configure also undoes earlier settings, as CONF and MEAS? do.
func (m *dmm) configure(f *dmmFunction, fixed int) {
	m.selected, m.autozero, f.fixed, f.nplc = f, true, fixed, 10
}

func (m *dmm) addFunction(pattern string, f *dmmFunction, cycles []float64) {
	for range f.spans {
		f.flaws = append(f.flaws, m.newFlaw())
	}
	configure := func(arg string) (string, error) { //nolint:unparam // it is a handler
		fixed := -1
		if arg, _, _ = strings.Cut(arg, ","); arg != "" && arg != "AUTO" && arg != "DEF" {
			x, err := parseNumber(arg, 0, f.spans[len(f.spans)-1].full)
			if err != nil {
				return "", err
			}
			fixed = slices.Index(f.spans, spanFor(f.spans, x, 1))
		}
		m.configure(f, fixed)
		return "", nil
	}
	m.on("CONFigure:"+pattern, configure)
	m.on("MEASure:"+pattern+"?", func(arg string) (string, error) {
		if _, err := configure(arg); err != nil {
			return "", err
		}
		return m.read("")
	})
	m.query("[SENSe:]"+pattern+":NPLCycles?", func() string { return scientific(f.nplc, 8) })
	m.on("[SENSe:]"+pattern+":NPLCycles", func(arg string) (string, error) {
		x, err := strconv.ParseFloat(arg, 64)
		if err != nil || !slices.Contains(cycles, x) {
			return "", errParameter
		}
		f.nplc = x
		return "", nil
	})
}

const dmmReach = 1.2

func (f *dmmFunction) inUse() int {
	if f.fixed >= 0 {
		return f.fixed
	}
	return slices.Index(f.spans, spanFor(f.spans, *f.input, dmmReach))
}

func (m *dmm) read(string) (string, error) {
	const mainsCycle, overload = 20 * time.Millisecond, 9.9e37
	if m.refusal != nil {
		if err := m.refusal(); err != nil {
			return "", err
		}
	}
	f := m.selected
	if m.takes = time.Duration(f.nplc * float64(mainsCycle)); m.autozero {
		m.takes *= 2
	}
	n := f.inUse()
	on := f.spans[n]
	x := on.with(f.flaws[n], *f.input) + m.noise(on.full*2e-6/math.Sqrt(f.nplc))
	if math.Abs(x) > on.full*dmmReach {
		x = math.Copysign(overload, x)
	}
	return scientific(x, 8), nil
}

// The makers' six-digit meters differ little on volts, or in their integration times.
var (
	dmmVolts  = []span{{0.1, 0.005, 0.0035}, {1, 0.004, 0.0007}, {10, 0.0035, 0.0005}, {100, 0.0045, 0.0006}, {1000, 0.0045, 0.001}}
	dmmCycles = []float64{0.02, 0.2, 1, 10, 100}
)
