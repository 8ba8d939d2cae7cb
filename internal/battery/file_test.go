package battery

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/loadprofile"
)

// frozen is each kind's sample, and the hours that it has always given at 50 mA and 20 °C.
var frozen = map[Kind]float64{"counting": 2.6943, "peukert": 2.546, "diffusion": 2.6464, "one-state": 2.6333, "rakhmatov": 2.6477, "knee": 2.6, "circuit": 2.6336}

func sample(t testing.TB, kind Kind) *Model {
	return must(Read("testdata/format1/" + string(kind) + ".toml"))(t)
}

func TestFrozenModelsStillOpenAndPredictTheSame(t *testing.T) {
	for _, kind := range Kinds {
		m := sample(t, kind)
		within(t, string(kind), m.TimeLeft(m.Full(20), 0.05)/3600, frozen[kind], 0.01)
		within(t, string(kind)+", backwards", m.LargestCurrent(m.Full(20), 3600*frozen[kind]), 0.05, 1)
		if again := must(Parse("again", m.TOML()))(t); string(again.TOML()) != string(m.TOML()) {
			t.Errorf("%s changes when it is saved", kind)
		}
	}
}

func TestTheKneeOfSahaAndGoebel(t *testing.T) {
	knee := Knee{MilliAmpHours: 720, FullVolts: 4.15, KneeVolts: 3.66, EmptyVolts: 3, KneeSOC: 10}
	within(t, "SOC", knee.SOC(3.9), 10+183.67*(3.9-3.66), 0.01)
	within(t, "time", knee.SecondsToKnee(4.15, 0.072), 9*3600, 0.01)
	run := Run{}
	for i := 1.0; i <= 1000; i++ {
		run.Steps = append(run.Steps, Step{36, 0.072, min(4.15-0.49*i/900, 3.66-0.66*(i-900)/100) + 0.004*math.Sin(i*i)})
	}
	var found Knee
	must(0, found.fit([]Run{run}, 3))(t)
	within(t, "the knee's SOC", found.KneeSOC, 10, 1)
	within(t, "the knee's voltage", found.KneeVolts, 3.66, 0.1)
}

func TestBadModelsAreRefused(t *testing.T) {
	for content, want := range map[string]string{
		"kind = 'difusion'\nalpha_ma_min = 1":                           `m:2: kind: there is no model "difusion"; did you mean "diffusion"?`,
		"kind = 'diffusion'\nalpha_ma_min = 1":                          "beta_per_sqrt_min",
		"kind = 'counting'\ncapacity_mah = -5":                          "above zero",
		"kind = 'counting'\ncapacity_mah = 1e300":                       "check its unit",
		"kind = 'rakhmatov'":                                            "cutoff",
		"kind = 'counting'\nat = []":                                    "no parameters",
		"kind = 'counting'\nat = [{capacity_mah = 1}]":                  "temperature_c",
		"kind = 'knee'\nfull_v = 3\nknee_v = 4\nknee_soc_pct = 10":      "between full and empty",
		"kind = 'circuit'\ncutoff = '3 V'\nopen_circuit_v = [4.2, 3.0]": "must have 81",
	} {
		if _, err := Parse("m", []byte("format = 1\n"+content)); fault.KindOf(err) != fault.Input || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %q", content, err, want)
		}
	}
}

// Fuzz with -fuzzminimizetime 5x: the seeds are long, and the count of runs stands still while a new input is minimised.
func FuzzModel(f *testing.F) {
	for _, kind := range Kinds {
		f.Add(must(os.ReadFile("testdata/format1/" + string(kind) + ".toml"))(f))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if m, err := Parse("m", data); err == nil {
			if left := m.TimeLeft(m.Full(20), 0.05); !(left >= 0) {
				t.Errorf("it lasts %v s", left)
			}
		}
	})
}

func BenchmarkStep(b *testing.B) {
	for _, kind := range Kinds {
		b.Run(string(kind), func(b *testing.B) {
			b.ReportAllocs()
			for s := sample(b, kind).Full(20); b.Loop(); {
				s.Draw(1e-6, 1)
				s.Reserve()
			}
		})
	}
}

// Each parameter is tried at both ends of what a file may hold.
func TestNoParameterMakesAPredictionHang(t *testing.T) {
	pulses := loadprofile.Profile{Seconds: []float64{0, 1, 10}, Amps: []float64{0.2, 0.01, 0}}
	for _, kind := range Kinds {
		for i, p := range kind.law().parameters() {
			for _, extreme := range []float64{1e-12, 1e12} {
				if p.list != nil {
					continue
				}
				m := sample(t, kind)
				m.points = m.points[:1]
				*m.points[0].parameters()[i].value = extreme
				if lasted, err := m.Lifetime(t.Context(), m.Full(20), pulses, true); !(lasted >= 0) || err != nil && fault.KindOf(err) != fault.Input {
					t.Errorf("%s with %s = %g lasts %v s: %v", kind, p.key, extreme, lasted, err)
				}
			}
		}
	}
}
