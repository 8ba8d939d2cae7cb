package profiles

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
)

func grammarSample(t *testing.T) *Script {
	t.Helper()
	s, err := LoadScript(frozen("grammar"), nil)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestFormat1Grammar(t *testing.T) {
	s := grammarSample(t)
	turns := slices.Collect(s.Turns())
	if last := turns[len(turns)-1]; last.Number != 7+2*(4+3*2+3)+2 || last.Cycle != 2 || s.Judge != "last" || !filepath.IsAbs(s.Path) {
		t.Errorf("got %+v, judging %s, from %s", last, s.Judge, s.Path)
	}
	// A value that passes and one that fails, for each expectation.
	values := [][2]float64{{112, 111.9}, {0.4, 0.51}, {7201, 7200}, {3, 3.1}, {4.9, 5}, {4, 4.1}, {1, 0}, {0, 1}}
	if len(s.Expect) != len(values) || s.Expect[6].Flag != ds2780.CHGTF || s.Expect[7].Flag != ds2780.UVF {
		t.Fatalf("got %+v", s.Expect)
	}
	for i, e := range s.Expect {
		if !e.Holds(values[i][0]) || e.Holds(values[i][1]) {
			t.Errorf("%+v is wrong for %v", e, values[i])
		}
	}
	// Runs are resumed by their digest, so it must not change between releases.
	if want := "96075c9a64a2e31d92562af27b8598825511eced42b5339cce8ff9bb85c22bdf"; s.Digest != want {
		t.Errorf("got digest %s", s.Digest)
	}
}

func TestSavedOnWindows(t *testing.T) {
	want := grammarSample(t)
	got, err := ParseScript(frozen("grammar"), []byte("\uFEFF"+strings.ReplaceAll(want.Text, "\n", "\r\n")), nil)
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestDigestFollowsCellAndLoad(t *testing.T) {
	s, dir := grammarSample(t), t.TempDir()
	digest := func(cell []byte, amps string) string {
		c, err := ParseCell("cell", cell)
		load := "Time / s,Current / A\n0," + amps + "\n10,0.005\n60,0\n"
		if err := errors.Join(err, os.WriteFile(filepath.Join(dir, "load.csv"), []byte(load), 0o600)); err != nil {
			t.Fatal(err)
		}
		again, err := ParseScript(filepath.Join(dir, "moved.toml"), []byte(s.Text), c)
		if err != nil {
			t.Fatal(err)
		}
		return again.Digest
	}
	cell := s.Cell.TOML()
	if digest(cell, "0.1") != s.Digest {
		t.Error("writing the cell out changed the digest")
	}
	if digest(cell, "0.09") == s.Digest || digest([]byte(strings.Replace(string(cell), "140 mAh", "150 mAh", 1)), "0.1") == s.Digest {
		t.Error("another load or cell has the same digest")
	}
}

func TestWithoutACell(t *testing.T) {
	for _, script := range []string{
		scriptOf("Discharge at C/2 for 1 h"),
		scriptOf("Program the gauge"),
		scriptOf("Discharge at 1 mA for 1 h") + "[expect]\ncapacity = '> 80 %'",
	} {
		_, rest, _ := strings.Cut(script, "\n")
		if _, err := parsed(rest); !errors.Is(err, ErrNoCell) || fault.KindOf(err) != fault.Input || !strings.Contains(err.Error(), "--cell") {
			t.Errorf("got %v", err)
		}
		if _, err := parsed("cell = 'absent'\n" + rest); err == nil || errors.Is(err, ErrNoCell) || strings.Contains(err.Error(), "\n") {
			t.Errorf("a cell that cannot be read is one mistake; got %v", err)
		}
	}
}

func TestAllMistakesAtOnce(t *testing.T) {
	_, err := parsed(scriptOf("Rets for 1 s", "Repeat 2 times", "Charge at 9 A for 1 s") + "[expect]\nenergy = '1 Wh'\nflags = 'ful'\njudge = 'all'\nsoc_error = '< -1 %'")
	if got := fmt.Sprint(err); strings.Count(got, "typed.toml:") != 7 {
		t.Errorf("got %s", got)
	}
}

func TestMostSteps(t *testing.T) {
	for _, c := range []struct {
		times, depth int
		advice       string
	}{{10, 5, "<nil>"}, {100_001, 1, "more than 100000"}, {1 << 16, 4, "more than 100000"}, {1, 21, "nested"}} {
		_, err := parsed(scriptOf(slices.Concat(slices.Repeat([]string{fmt.Sprintf("Repeat %d times", c.times)}, c.depth),
			[]string{"Rest for 1 s"}, slices.Repeat([]string{"End repeat"}, c.depth))...))
		if !strings.Contains(fmt.Sprint(err), c.advice) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestEstimate(t *testing.T) {
	for _, c := range []struct {
		steps    string
		minutes  time.Duration
		complete bool
	}{
		{"Discharge at C/2 until 3 V", 120, true},
		{"Discharge at C/2 for 1 h|Discharge at 1C for 9 h or until 3 V", 90, true},
		{"Repeat 2 times|Charge at 1C until 4.2 V|Hold at 4.2 V until C/20|Discharge at 1C until 3 V|End repeat", 2 * (54 + 18 + 60), true},
		{"Pulse 1C for 30 s then rest for 30 s until 50 %|Play load.csv 5 times", 65, true},
		{"Rest for 1 h|Observe until 3 V", 60, false},
	} {
		s, err := parsed(scriptOf(strings.Split(c.steps, "|")...))
		if err != nil {
			t.Fatal(err)
		}
		if d, complete := s.Estimate(); d.Round(time.Second) != c.minutes*time.Minute || complete != c.complete {
			t.Errorf("%s: got %v, %v", c.steps, d, complete)
		}
	}
}
