package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/trace/tracetest"
)

// rerun lists the commands whose traffic follows from the chips' replies alone.
// The others also depend on time and on instruments.
var rerun = []string{"scan", "read", "selftest", "eeprom", "gauge", "ds2436"}

// TestTraces replays every NAME.jsonl in testdata/traces. Each line of a
// NAME.txt beside it must be in what the command prints.
func TestTraces(t *testing.T) {
	t.Chdir("testdata/traces") // where a command finds the files that it names
	paths, _ := filepath.Glob("*.jsonl")
	if len(paths) == 0 {
		t.Fatal("there are no traces")
	}
	for _, path := range paths {
		name := strings.TrimSuffix(path, ".jsonl")
		t.Run(name, func(t *testing.T) {
			printed, err := playTrace(t, traceText(t, path))
			if err != nil {
				t.Fatalf("%s: %v\n%s", path, err, printed)
			}
			want, _ := os.ReadFile(name + ".txt") // it is optional
			for line := range strings.Lines(string(want)) {
				output{t: t, stdout: printed}.says(strings.Join(strings.Fields(line), " "))
			}
		})
	}
}

func traceText(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	rigtest.Must(t, err)
	return string(data)
}

// playTrace returns what the command printed, and its departure from the trace.
func playTrace(t *testing.T, text string) (string, error) {
	recorded, err := tracetest.Parse([]byte(text))
	if err != nil {
		return "", err
	}
	buses := recorded.Buses()
	if len(buses) == 0 {
		return "", errors.New("the trace opens no 1-Wire bus, so there is nothing to replay")
	}
	var printed strings.Builder
	a := newApp(operator{buses[0]}, &printed, &printed)
	root := newRoot(a)
	cmd, _, _ := root.Find(recorded.Command)
	if words := strings.Fields(cmd.CommandPath()); len(words) < 2 || !slices.Contains(rerun, words[1]) {
		for _, bus := range buses {
			err = errors.Join(err, bus.Repeat())
		}
		return "", err
	}

	a.ctx = t.Context()
	a.openBench = func(context.Context, station.Request) (*station.Station, error) {
		bus, err := buses[0].Open()
		if err != nil {
			return nil, err
		}
		if strings.Contains(bus.String(), ":/dev/pts/") {
			_, _ = bus.Search(false) // as a station does, to tell whether it is a served rig
		}
		return &station.Station{Station: bench.Station{Bus: bus, Clock: clock.NewVirtual(time.Time{})}}, nil
	}
	// Later flags win, so the command saves nothing where its user did.
	args := slices.Concat(recorded.Command, []string{"--trace=", "--data", t.TempDir()})
	if cmd.Flags().Lookup("output") != nil {
		args = append(args, "--output", filepath.Join(t.TempDir(), "output"))
	}
	root.SetArgs(args)
	a.exit(root.ExecuteContext(a.ctx))
	return printed.String(), buses[0].Finish()
}

// operator answers a question as the trace shows that its user did.
type operator struct{ bus *tracetest.Player }

func (o operator) Read(p []byte) (int, error) {
	if o.bus.Ended() {
		return copy(p, "n\n"), nil
	}
	return copy(p, "y\n"), nil
}

func TestFreshTracesReplay(t *testing.T) {
	u, path := newUser(t), filepath.Join(t.TempDir(), "trace.jsonl")
	for _, c := range []struct {
		status int
		line   string
	}{
		{0, "selftest"}, {2, "eeprom write " + lishen}, {0, "eeprom write -y " + lishen}, {0, "gauge acr 50% -y"},
		{0, "read --count 3"}, {0, "ds2436 page 2 --text A -y"}, {0, "calibrate gain -y"}, {0, "eeprom lock user --hex 00 -y"},
	} {
		u.run(c.status, append(strings.Fields(c.line), "--station", "sim", "--trace", path)...)
		if printed, err := playTrace(t, traceText(t, path)); err != nil {
			t.Errorf("%s: %v\n%s", c.line, err, printed)
		}
	}
}

func TestADepartureFromATraceFails(t *testing.T) {
	for _, sample := range []string{"simulated-write", "simulated-monitor"} { // one is run again, and one repeated
		good := traceText(t, "testdata/traces/"+sample+".jsonl")
		lines := strings.SplitAfter(strings.TrimSpace(good), "\n")
		for want, spoilt := range map[string]string{
			`line 12: the trace has {"op":"write","sent_hex":"C1"}`: strings.Replace(good, `"sent_hex":"C5"`, `"sent_hex":"C1"`, 1),
			`"error_kind":"no_devices"`:                             strings.Replace(good, `"received_hex":"CD"`, `"received_hex":"CF"`, 1),
			"no more calls":                                         good + lines[len(lines)-2],
			"upgrade gaugebench":                                    strings.Replace(good, `"format":1`, `"format":2`, 1),
		} {
			if _, err := playTrace(t, spoilt); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %s", sample, err, want)
			}
		}
	}
}
