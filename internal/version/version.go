// Package version names the build, for --version and for records.
package version

import "runtime/debug"

// stamp is set by the release build, with -ldflags -X.
var stamp string

// String returns the version and, where the build recorded it, the commit.
func String() string {
	if stamp != "" {
		return stamp
	}
	// Built from a clone, Go derives a version that ends in the commit.
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "development build"
}
