package freeze

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/testenv"
)

// The program is built as a module of its own, where no internal package can be reached.
func TestAnOutsideProgram(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds a program")
	}
	root, dir := testenv.Root(t), t.TempDir()
	for _, path := range []string{filepath.Join(root, "go.mod"), filepath.Join(root, "go.sum"), "testdata/outside/main.go"} {
		data, err := os.ReadFile(path)
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, filepath.Base(path)), data, 0o644)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	goTool(t, dir, "mod", "edit", "-module", "example.com/outside", "-require", module+"@v0.0.0", "-replace", module+"="+root)
	want := `32-FB-0F-12-00-00-00-B4 1340D7DC8007290514A0374C572C2C422C210B161637
self-test: true <nil>
>= 115 mAh: pass, error false, 120 mAh, load off true
>= 125 mAh: fail, error true, 120 mAh, load off true`
	if got := strings.TrimSpace(goTool(t, dir, "run", ".", t.TempDir())); got != want {
		t.Errorf("it printed:\n%s\nwant:\n%s", got, want)
	}
}
