package report

import (
	"path/filepath"
	"slices"
	"testing"
)

func TestOnlyAPathMayOverrunALine(t *testing.T) {
	path := filepath.FromSlash("data/backups/pack.json")
	if got := breakLines("abcdefghijkl in "+path+" now", 10); !slices.Equal(got, []string{"abcdefghij", "kl in", path, "now"}) {
		t.Errorf("got %q", got)
	}
}
