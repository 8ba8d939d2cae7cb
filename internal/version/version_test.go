package version

import (
	"runtime/debug"
	"testing"
)

func TestEveryBuildNamesItsCommitOnce(t *testing.T) {
	commit := []debug.BuildSetting{{Key: "vcs.revision", Value: "0123456789abcdef"}}
	for _, c := range []struct {
		release, module, want string
		settings              []debug.BuildSetting
	}{
		{"1.0.7", "v0.0.0-2026-0123456789ab", "1.0.7 (commit 0123456789ab)", commit},
		{"", "v0.0.0-2026-0123456789ab", "v0.0.0-2026-0123456789ab", commit},
		{"", "v1.1.0", "v1.1.0 (commit 0123456789ab, with changes)", append(commit, debug.BuildSetting{Key: "vcs.modified", Value: "true"})},
		{"", "(devel)", "development build", nil},
	} {
		if got := describe(c.release, &debug.BuildInfo{Main: debug.Module{Version: c.module}, Settings: c.settings}); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
