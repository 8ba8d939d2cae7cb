package speed

import (
	"fmt"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/serialport"
	"github.com/gaugebench/gaugebench/internal/testenv"
	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/onewire/ds2480b/ds2480bsim"
)

// paced is an adapter that takes as long over each byte as a real one's serial line would.
type paced struct {
	serialport.Peer
	due   time.Time
	bytes atomic.Int64
	busy  atomic.Int64 // nanoseconds
}

func (p *paced) Receive(b byte, baud int) ([]byte, time.Duration) {
	const bitsPerByte, timerSlack = 10, 300 * time.Microsecond
	reply, delay := p.Peer.Receive(b, baud)
	takes := max(delay, bitsPerByte*time.Second/time.Duration(baud))
	if time.Since(p.due) > timerSlack {
		p.due = time.Now()
	}
	for p.due = p.due.Add(takes); time.Now().Before(p.due); { // a timer is too coarse
		runtime.Gosched()
	}
	p.bytes.Add(1)
	p.busy.Add(int64(takes))
	return reply, 0
}

func pacedPack(b *testing.B) (r *rig.Rig, adapter *paced, port string) {
	r = rig.New(clock.Real{}, rig.PackSpec{Model: rigtest.Cell(b).Model, Seed: 1, GaugeOnly: true})
	adapter = &paced{Peer: ds2480bsim.New(r.Line)}
	pty, err := serialport.ServePTY(adapter)
	rigtest.Must(b, err)
	b.Cleanup(func() { rigtest.Must(b, pty.Close()) })
	return r, adapter, pty.Name()
}

// measure times work, which does a job so many times, against the time on the wire.
func (p *paced) measure(b *testing.B, name string, jobs float64, work func()) {
	b.Run(name, func(b *testing.B) {
		work()
		bytes, busy := p.bytes.Load(), p.busy.Load()
		for b.Loop() {
			work()
		}
		n := jobs * float64(b.N)
		b.ReportMetric(b.Elapsed().Seconds()*1000/n, "ms/job")
		b.ReportMetric(float64(p.bytes.Load()-bytes)/n, "bytes/job")
		b.ReportMetric(float64(b.Elapsed())/float64(p.busy.Load()-busy), "x-wire-time")
	})
}

func BenchmarkWireGaugebench(b *testing.B) {
	r, adapter, port := pacedPack(b)
	bus, err := onewire.Open("ds2480b:" + port)
	rigtest.Must(b, err)
	defer bus.Close()
	gauge, err := ds2780.New(bus, r.ROM(), &ds2780.Opts{})
	rigtest.Must(b, err)
	adapter.measure(b, "every register twice", 1, func() {
		_, err := gauge.Read()
		rigtest.Must(b, err)
	})
	stored, err := gauge.Stored()
	rigtest.Must(b, err)
	adapter.measure(b, "program and prove", 1, func() {
		want := stored
		want.Params[3]++
		rigtest.Must(b, gauge.Write(stored, want))
		stored = want
	})
}

func BenchmarkWireOWFS(b *testing.B) {
	r, adapter, port := pacedPack(b)
	address, rom := fmt.Sprintf("127.0.0.1:%d", testenv.FreePort(b)), onewire.FormatROM(r.ROM())
	gauge := "/uncached/32." + strings.ReplaceAll(rom[3:20], "-", "")
	server := exec.Command(testenv.Program(b, "owserver", "owserver"), "-c", "/dev/null", "--foreground", "--nozero", "-p", address, "--device="+port)
	rigtest.Must(b, server.Start())
	defer func() { _ = server.Process.Kill(); _ = server.Wait() }() // being killed is its error
	ow := func(tool string, args ...string) error {
		if out, err := exec.Command(testenv.Program(b, tool, "ow-shell"), append([]string{"-s", address}, args...)...).CombinedOutput(); err != nil {
			return fmt.Errorf("%w: %q", err, out)
		}
		return nil
	}
	for deadline := time.Now().Add(time.Minute); ow("owread", gauge+"/volt") != nil; time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.Fatal("owserver does not find the gauge")
		}
	}
	const jobs = 5 // to each start of the client
	read := func(times int, args []string, paths ...string) func() {
		return func() { rigtest.Must(b, ow("owread", append(args, slices.Repeat(paths, times)...)...)) }
	}
	adapter.measure(b, "every register twice", jobs, read(2*jobs, []string{"--start=1", "--size=27"}, gauge+"/memory"))
	adapter.measure(b, "four values once", jobs, read(jobs, nil, gauge+"/volt", gauge+"/vis", gauge+"/temperature", gauge+"/volthours"))
	adapter.measure(b, "program and read back once", 1, func() {
		rigtest.Must(b, ow("owwrite", "--hex", "--start=96", gauge+"/memory", strings.Repeat("01", 27)))
		read(1, []string{"--start=96", "--size=32"}, gauge+"/memory")()
	})
}
