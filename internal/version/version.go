// Package version names the build, for --version and for records.
package version

import (
	"cmp"
	"runtime/debug"
	"strings"
)

// release is set by the release build, with -ldflags -X.
var release string

// String returns the version and, where the build recorded it, the commit.
func String() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		info = &debug.BuildInfo{}
	}
	return describe(release, info)
}

func describe(release string, info *debug.BuildInfo) string {
	const commitDigits = 12
	var commit, changed string
	for _, s := range info.Settings {
		if s.Key == "vcs.revision" {
			commit = s.Value[:min(len(s.Value), commitDigits)]
		} else if s.Key == "vcs.modified" && s.Value == "true" {
			changed = ", with changes"
		}
	}
	name := cmp.Or(release, strings.TrimPrefix(info.Main.Version, "(devel)"), "development build")
	// Built from a clone with no tag, Go derives a version that ends in the commit.
	if strings.Contains(name, commit) {
		return name
	}
	return name + " (commit " + commit + changed + ")"
}
