package rig_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/ds2780/ds2780sim"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/onewire/ds2480b"
	"github.com/gaugebench/gaugebench/onewire/ds2480b/ds2480bsim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// wired is a bare gauge behind a DS2480B. Its registers move only when told to.
type wired struct {
	chip  *ds2780sim.Chip
	line  *wiresim.Line
	port  *serialport.Memory
	clock *clock.Virtual
	gauge *ds2780.Dev
	clean *ds2780.Dev // the same chip, on a line of its own
}

func newWired(t testing.TB) wired {
	w := wired{chip: ds2780sim.New(ds2780sim.Flaws{NoiseVolts: 2e-6}, 1), line: wiresim.NewLine(), clock: clock.NewVirtual(time.Now())}
	rom, second := wiresim.ROM(ds2780.Family, 0x120FFB), wiresim.NewLine()
	w.chip.Preset(0x62, 0x13, 0x40, 0xD7, 0xDC, 0x80, 0x07, 0x29, 0x05, 0x14, 0xA0)
	w.chip.Preset(0x10, 0x0A, 0x00)
	w.line.Attach(rom, w.chip)
	second.Attach(rom, w.chip)
	w.port = serialport.NewMemory("test", 9600, ds2480bsim.New(w.line), w.clock)
	bus, err := ds2480b.New(w.port, w.clock)
	rigtest.Must(t, err)
	opts := &ds2780.Opts{SenseResistor: 220 * physic.MilliOhm, Clock: w.clock}
	w.gauge, err = ds2780.New(bus, rom, opts)
	rigtest.Must(t, err)
	w.clean, err = ds2780.New(second.Bus(), rom, opts)
	rigtest.Must(t, err)
	return w
}

func TestFlippedBitsGiveNoWrongValue(t *testing.T) {
	t.Parallel()
	samples := 100_000
	if testing.Short() {
		samples = 2000
	}
	w, random := newWired(t), rand.New(rand.NewPCG(1, 2))
	w.line.SetFlips(1.0/200, 7)
	for i := range samples {
		w.chip.Advance(ds2780.ConversionTime, ds2780sim.Inputs{Volts: 3 + random.Float64(), SenseVolts: 0.01 * random.NormFloat64(), Celsius: 40 * random.Float64()})
		want, err := w.clean.Read()
		rigtest.Must(t, err)
		if got, err := w.gauge.Read(); err != nil || got != want {
			t.Fatalf("sample %d: got %+v, %v; want %+v", i, got, err, want)
		}
	}
}

func TestARegisterThatChangesBetweenReadsIsNoError(t *testing.T) {
	w := newWired(t)
	_, err := w.gauge.Read()
	rigtest.Must(t, err)
	resets := 0
	w.line.SetHook(func(s wiresim.Step) {
		if s.Reset {
			if resets++; resets == 2 {
				w.chip.Advance(4*time.Second, ds2780sim.Inputs{Volts: 3.904, SenseVolts: -0.005, Celsius: 25})
			}
		}
	})
	if r, err := w.gauge.Read(); err != nil || r.Voltage != 3904*physic.MilliVolt {
		t.Errorf("got %v, %v", r.Voltage, err)
	}
	before := w.port.Traffic().RoundTrips
	_, err = w.gauge.Read()
	if trips := w.port.Traffic().RoundTrips - before; err != nil || trips > 4 {
		t.Errorf("the next sample took %d round trips, as if the bus were noisy: %v", trips, err)
	}
}

// measure reports the serial traffic and the modelled wire time of a job.
func (w wired) measure(b *testing.B, job func()) {
	before, began := w.port.Traffic(), w.clock.Now()
	for b.Loop() {
		job()
	}
	after, n := w.port.Traffic(), float64(b.N)
	b.ReportMetric(float64(after.RoundTrips-before.RoundTrips)/n, "round-trips/op")
	b.ReportMetric(float64(after.Sent-before.Sent)/n, "bytes-sent/op")
	b.ReportMetric(w.clock.Now().Sub(began).Seconds()*1e3/n, "wire-ms/op")
}

func BenchmarkDS2480BSample(b *testing.B) {
	w := newWired(b)
	sample := func() {
		_, err := w.gauge.Read()
		rigtest.Must(b, err)
	}
	sample()
	w.measure(b, sample)
}

func BenchmarkDS2480BWrite(b *testing.B) {
	for name, readFirst := range map[string]bool{"and verify": false, "with the read for the backup": true} {
		b.Run(name, func(b *testing.B) {
			w := newWired(b)
			w.line.SetHook(func(wiresim.Step) { w.chip.Advance(time.Millisecond, ds2780sim.Inputs{Volts: 3.9}) })
			stored, err := w.gauge.Stored()
			rigtest.Must(b, err)
			w.measure(b, func() {
				if readFirst {
					stored, err = w.gauge.Stored()
					rigtest.Must(b, err)
				}
				want := stored
				want.Params[3]++
				rigtest.Must(b, w.gauge.Write(stored, want))
				stored = want
			})
		})
	}
}
