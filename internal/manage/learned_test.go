package manage

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/safefile"
)

// havingLearned starts from a file of learned currents.
func havingLearned(t *testing.T, content string) (*Rules, error) {
	dir := t.TempDir()
	fresh := rules(t, dir, "lifetime > 15 h")
	rigtest.Must(t, safefile.Write(fresh.path, []byte(content)))
	return NewRules(fresh.Policy, dir, true, 0, false)
}

func TestLearnedCurrentsThatCannotBeTrustedAreRefused(t *testing.T) {
	for content, want := range map[string]string{
		`{"format": 2}`:                             "upgrade gaugebench",
		`{"format": 1, "common_ma": 1e300}`:         "damaged",
		`{"format": 1, "states_ma": {"x": -1e300}}`: "damaged",
	} {
		if _, err := havingLearned(t, content); fault.KindOf(err) != fault.Input || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "--forget") {
			t.Errorf("%s: got %v, want %q", content, err, want)
		}
	}
}

func FuzzLearned(f *testing.F) {
	frozen, err := os.ReadFile(filepath.Join("testdata/format1/learned", "ecg-node-9d11e7c3-simulated.json"))
	if err != nil {
		f.Fatal(err)
	}
	f.Add(string(frozen))
	f.Add(`{"format": 1, "common_ma": -20, "states_ma": null}`)
	f.Fuzz(func(t *testing.T, content string) {
		r, err := havingLearned(t, content)
		if err != nil {
			if fault.KindOf(err) != fault.Input {
				t.Fatalf("not an input error: %v", err)
			}
			return
		}
		for _, amps := range r.currents() {
			if !(amps > 0 && amps < 3*mostLearned/1000) {
				t.Fatalf("a state draws %v A", amps)
			}
		}
		if r.learn(0.02); r.saveErr != nil {
			t.Error(r.saveErr)
		}
	})
}
