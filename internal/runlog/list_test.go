package runlog

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestListIsNewestFirstAndKeepsDamagedRuns(t *testing.T) {
	parent := filepath.Join(t.TempDir(), "runs")
	if entries, err := List(parent); err != nil || entries != nil {
		t.Fatalf("without a folder: %v, %v", entries, err)
	}
	for i, name := range []string{"old", "new"} {
		w, err := Create(parent, &Manifest{Name: name, Origin: Simulated, Started: time.Unix(int64(1e9+i), 0)})
		if err != nil || w.Close() != nil {
			t.Fatal(err)
		}
	}
	if err := os.Mkdir(filepath.Join(parent, "empty"), 0o700); err != nil {
		t.Fatal(err)
	}
	e, err := List(parent)
	if err != nil || len(e) != 3 || e[0].Name != "new" || e[1].Name != "old" || e[2].Outcome != "" || !strings.Contains(e[2].Reason, "not a run") {
		t.Errorf("%+v, %v", e, err)
	}
}
