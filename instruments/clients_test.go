package instruments_test

import (
	"context"
	"math"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/instruments/instrsim"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/link"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/testenv"
	"github.com/gaugebench/gaugebench/internal/units"
)

// clientBench serves one emulator on loopback, in real time, to programs that
// were written for the real instrument.
type clientBench struct {
	panelBench
	address, port string
}

func newClientBench(t *testing.T, family string) clientBench {
	t.Helper()
	r := rig.New(clock.Real{}, rig.PackSpec{Model: rigtest.Cell(t).Model, Seed: 7, Used: 0.5})
	peer, err := r.Peer(family)
	rigtest.Must(t, err)
	server, err := link.Serve(peer)
	rigtest.Must(t, err)
	t.Cleanup(func() { _ = server.Close() })
	address := server.Address()
	return clientBench{panelBench{&rigtest.Bench{Rig: r}, family}, address, strings.TrimPrefix(address, "tcp:127.0.0.1:")}
}

func clientRun(t *testing.T, program string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	var complaints strings.Builder // sigrok has some even when all is well
	command := exec.CommandContext(ctx, program, args...)
	command.Stderr = &complaints
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s%s", program, args, err, out, &complaints)
	}
	return strings.TrimSpace(string(out))
}

func (b clientBench) sigrok(t *testing.T, driver string, args ...string) string {
	t.Helper()
	return clientRun(t, testenv.Program(t, "sigrok-cli", "sigrok-cli"), append([]string{"-d", driver + ":conn=tcp-raw/127.0.0.1/" + b.port}, args...)...)
}

func (b clientBench) lxi(t *testing.T, command string) string {
	t.Helper()
	return clientRun(t, testenv.Program(t, "lxi", "lxi-tools"), "scpi", "-r", "-a", "127.0.0.1", "-p", b.port, command)
}

// clientAmps finds the current in what sigrok-cli prints: "P1: -499.87 mA DC".
func clientAmps(t *testing.T, printed string) float64 {
	t.Helper()
	found := regexp.MustCompile(`: (-?[\d.]+) (m?)A\b`).FindStringSubmatch(printed)
	if found == nil {
		t.Fatalf("no current in %q", printed)
	}
	x, err := strconv.ParseFloat(found[1], 64)
	rigtest.Must(t, err)
	if found[2] == "m" {
		x /= 1000
	}
	return x
}

func TestSigrokReadsTheRigsCurrent(t *testing.T) {
	for _, family := range []string{"hp-34401a", "scpi-dmm"} {
		t.Run(family, func(t *testing.T) {
			t.Parallel()
			b := newClientBench(t, family)
			dmmDraw(b.panelBench, 0.0873)
			if family == "hp-34401a" { // sigrok leaves it in local mode, where READ? gets no answer
				b.say(t, "SYST:REM")
			}
			b.requireAmps(t, clientAmps(t, b.sigrok(t, "scpi-dmm", "--config", "measured_quantity=current/dc", "--samples", "1")), 6e-5)
		})
	}
}

func TestSigrokAndTheDriverAgreeOnADP800(t *testing.T) {
	t.Parallel()
	b := newClientBench(t, "rigol-dp800")
	b.sigrok(t, "scpi-pps", "-g", "1", "--config", "voltage_target=4.2:current_limit=0.1:enabled=on", "--set")
	const limit = 0.002*0.1 + 0.01 // the maker's, on setting a DP832's current
	// sigrok may exit before its last command has been carried out.
	for deadline := time.Now().Add(5 * time.Second); math.Abs(b.Truth().Amps-0.1) > limit && time.Now().Before(deadline); {
		time.Sleep(5 * time.Millisecond)
	}
	b.requireAmps(t, 0.1, limit)

	session := func(use func(instruments.Source)) {
		set, err := instruments.Open(t.Context(), instruments.Station{Source: &instruments.Config{Driver: b.family, Address: b.address}}, instruments.Options{})
		rigtest.Must(t, err)
		use(set.Source)
		rigtest.Must(t, set.Close())
	}
	session(func(s instruments.Source) {
		r, err := s.Measure(t.Context())
		rigtest.Must(t, err)
		b.requireAmps(t, units.Amps(r.Current), units.Amps(r.Accuracy.At(r.Current)))
		rigtest.Must(t, s.Supply(t.Context(), instruments.Offer{Current: 50 * physic.MilliAmpere, Voltage: 4150 * physic.MilliVolt}))
	})
	b.requireAmps(t, 0.05, limit)
	b.requireAmps(t, clientAmps(t, b.sigrok(t, "scpi-pps", "-C", "I1", "--samples", "1")), 0.006)
	printed := b.sigrok(t, "scpi-pps", "-g", "1", "--get", "voltage_target")
	if volts, err := strconv.ParseFloat(printed, 64); err != nil || math.Abs(volts-4.15) > 1e-4 {
		t.Errorf("sigrok finds it set to %q, want 4.15", printed)
	}
	session(func(s instruments.Source) { rigtest.Must(t, s.Off(t.Context())) })
	if printed := b.sigrok(t, "scpi-pps", "-g", "1", "--get", "enabled"); printed != "false" {
		t.Errorf("after Off, sigrok finds enabled = %q", printed)
	}
}

func TestLXIQueriesEveryEmulator(t *testing.T) {
	// For each maker, a query and what an instrument that was just switched on answers.
	queries := []struct{ family, query, answer string }{
		{"keithley", ":OUTP?", `0`},
		{"hp-|keysight|dmm|sdm|dm3058", "CONF?", `"VOLT .*"`},
		{"dp800", ":OUTP?", `OFF`},
		{"spd", "SYST:STAT?", `0x[0-9A-Fa-f]+`},
		{"watlow", ":SOURCE:CLOOP1:PVALUE?", `[\d.]+`},
		{"", "INP?", `0`},
	}
	for _, family := range instrsim.Families() {
		if regexp.MustCompile(`korad|espec`).MatchString(family) { // their lines do not end in a plain LF
			continue
		}
		t.Run(family, func(t *testing.T) {
			t.Parallel()
			b := newClientBench(t, family)
			if got := b.lxi(t, "*IDN?"); strings.Count(got, ",") < 3 || !strings.Contains(got, "SIMULATED") {
				t.Errorf("it is %q", got)
			}
			if strings.Contains(family, "spd") { // it drops a command that follows too soon
				time.Sleep(200 * time.Millisecond)
			}
			for _, q := range queries {
				if regexp.MustCompile(q.family).MatchString(family) {
					if got := b.lxi(t, q.query); !regexp.MustCompile("^" + q.answer + "$").MatchString(got) {
						t.Errorf("%s gives %q, want %s", q.query, got, q.answer)
					}
					break
				}
			}
		})
	}
}
