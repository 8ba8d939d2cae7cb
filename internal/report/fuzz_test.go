package report

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/runlog"
)

// FuzzRunFolder requires that a stored run is either refused, or reported in every form.
func FuzzRunFolder(f *testing.F) {
	names := []string{runlog.ManifestFile, runlog.LogFile, runlog.JournalFile}
	for _, sample := range []string{"format1", "format1-unfinished"} {
		var files [3][]byte
		for i, name := range names {
			files[i], _ = os.ReadFile(filepath.Join("../runlog/testdata", sample, name)) // a finished run has no journal
		}
		f.Add(files[0], files[1], files[2])
		f.Add(files[0], bytes.Replace(files[1], []byte("140.5"), []byte("1e308"), 1), files[2])
	}
	f.Fuzz(func(t *testing.T, manifest, log, journal []byte) {
		dir := t.TempDir()
		for i, data := range [][]byte{manifest, log, journal} {
			must(t, os.WriteFile(filepath.Join(dir, names[i]), data, 0o644))
		}
		r, err := Build(dir)
		if err != nil {
			if fault.KindOf(err) != fault.Input {
				t.Fatalf("not an input error: %v", err)
			}
			return
		}
		r.Text(io.Discard, 80)
		_, err = json.Marshal(r.Summary)
		must(t, err)
		must(t, r.WriteHTML(filepath.Join(dir, runlog.ReportFile)))
	})
}
