package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/profiles"
)

// TestMain lets a test start this binary as gaugebench itself.
func TestMain(m *testing.M) {
	if os.Getenv("GAUGEBENCH_TEST_AS_MAIN") != "" {
		main()
	}
	os.Exit(m.Run())
}

// process is gaugebench as a program of its own.
type process struct {
	*exec.Cmd
	stdout io.ReadCloser
	stderr strings.Builder
}

func (u user) start(args ...string) *process {
	u.t.Helper()
	p := &process{Cmd: exec.CommandContext(u.t.Context(), os.Args[0], append(args, "--data", u.data)...)}
	p.Env, p.Stderr = append(os.Environ(), "GAUGEBENCH_TEST_AS_MAIN=1"), &p.stderr
	var err error
	p.stdout, err = p.StdoutPipe()
	rigtest.Must(u.t, err)
	rigtest.Must(u.t, p.Start())
	return p
}

// skipping is real time, with jumps forward.
type skipping struct {
	clock.Real
	skipped atomic.Int64
}

func (s *skipping) Now() time.Time { return time.Now().Add(time.Duration(s.skipped.Load())) }

const scriptLimits = `
[limits]
min_voltage = "2.5 V"
max_voltage = "4.25 V"
max_current = "150 mA"
max_temperature = "45 °C"
`

// discharging starts a run on a served rig, and waits until the load is on.
func discharging(t *testing.T) (u user, station string, p *process, r *rig.Rig, c *skipping) {
	u, c = newUser(t), &skipping{}
	r = rig.New(c, rig.PackSpec{Model: rigtest.Cell(t).Model, GaugeOnly: true})
	served, err := r.Serve()
	rigtest.Must(t, err)
	t.Cleanup(func() { rigtest.Must(t, served.Close()) })
	station = u.file("station.toml", string((&profiles.Station{Bus: "ds2480b:" + served.DS2480B, Instruments: served.Station}).TOML()))
	script := u.file("script.toml", `format = 1
steps = ["Repeat 1000 times", "Discharge at 50 mA for 1 s", "End repeat"]`+scriptLimits)
	p = u.start("run", script, "--station", station, "--cell", lishen)
	for deadline := time.Now().Add(time.Minute); r.Truth().Amps > -0.04; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the load never came on")
		}
	}
	return u, station, p, r, c
}

func TestSignalsAndFullDisksSwitchOff(t *testing.T) {
	t.Parallel()
	signal := func(s os.Signal) func(*process) error { return func(p *process) error { return p.Process.Signal(s) } }
	for name, c := range map[string]struct {
		strike func(*process) error
		status int
	}{
		"SIGINT": {signal(os.Interrupt), 130}, "SIGTERM": {signal(syscall.SIGTERM), 130}, "SIGHUP": {signal(syscall.SIGHUP), 130},
		"broken pipe": {func(p *process) error { return p.stdout.Close() }, 130},
		"full disk":   {func(p *process) error { return unix.Prlimit(p.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{}, nil) }, 3},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, _, p, r, _ := discharging(t)
			rigtest.Must(t, c.strike(p))
			ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
			defer cancel()
			for r.Truth().OutputOn {
				if (clock.Real{}).Sleep(ctx, 10*time.Millisecond) != nil {
					t.Fatal("the load is still on after 10 s")
				}
			}
			if _ = p.Wait(); p.ProcessState.ExitCode() != c.status {
				t.Errorf("%v: %s", p.ProcessState, &p.stderr)
			}
		})
	}
}

func TestAfterSIGKILLTheCutoffHoldsAndTheNextCommandSwitchesOff(t *testing.T) {
	t.Parallel()
	u, station, p, r, c := discharging(t)
	rigtest.Must(t, p.Process.Kill())
	_ = p.Wait()
	c.skipped.Add(int64(12 * time.Hour))
	if truth := r.Truth(); !truth.OutputOn || truth.SOC > 0.05 || truth.Volts < 2.49 {
		t.Errorf("12 h later: on %v, %.3f V, SOC %.3f", truth.OutputOn, truth.Volts, truth.SOC)
	}
	if u.run(0, "scan", "--station", station).says("died with the outputs in use", "They are off now", "--resume"); r.Truth().OutputOn {
		t.Error("the load is still on")
	}
	if again := u.run(0, "scan", "--station", station); strings.Contains(again.stderr, "died") {
		t.Error("it warns twice")
	}
}

func TestAKilledRunOnTheRigResumes(t *testing.T) {
	t.Parallel()
	script := newUser(t).file("script.toml", "format = 1\ncell = '"+lishen+"'\nsteps = ['Discharge at 24 mA until 3.0 V']"+scriptLimits)
	whole := newUser(t).onSim(0, "run", script).get("discharges.0.mah").(float64)
	u := newUser(t)
	for _, args := range [][]string{{script}, {"--resume"}, {"--resume", script}} {
		p := u.start(append([]string{"run", "--station", "sim", "--speed", "10000"}, args...)...)
		var dir string
		for lines, readings := bufio.NewScanner(p.stdout), 0; readings < 2 && lines.Scan(); {
			if folder, ok := strings.CutPrefix(lines.Text(), "Run: "); ok {
				dir = folder
			} else if strings.HasSuffix(lines.Text(), "%") {
				readings++
			}
		}
		rigtest.Must(t, p.Process.Kill())
		_ = p.Wait()
		u.json(0, "report", dir).is("verdict", "running")
	}
	u.onSim(0, "run", "--resume").near("discharges.0.mah", whole, 0.6).says("gap")
	u.onSim(2, "run", "--resume").says("cannot be resumed")
}
