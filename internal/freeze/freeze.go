// Package freeze holds what has been released to a list in a file, so that a test
// fails when any of it goes or changes.
package freeze

import (
	"errors"
	"flag"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
)

var adding = flag.Bool("freeze", false, "add what is new to the frozen lists, and rewrite generated pages")

// Adding reports whether the tests were asked to record what is new.
func Adding() bool { return *adding }

// Keep requires each line of a frozen list to be among lines, and the list to hold
// them all. With -freeze it adds the new ones. It never takes one out.
func Keep(t testing.TB, path string, lines []string) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil && (!*adding || !errors.Is(err, fs.ErrNotExist)) {
		t.Fatal(err)
	}
	frozen := strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' || r == '\r' })
	if gone := without(frozen, lines); len(gone) > 0 {
		t.Errorf("%s promises what has gone or changed, and users' programs would break:\n%s", path, strings.Join(gone, "\n"))
	}
	added := without(lines, frozen)
	if len(added) == 0 {
		return
	}
	if !*adding {
		t.Errorf("%s lacks what follows; if it is to work for ever, run this test with -freeze:\n%s", path, strings.Join(added, "\n"))
		return
	}
	all := slices.Sorted(slices.Values(append(frozen, added...)))
	if err := os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o644); err != nil {
		t.Fatal(err)
	}
}

func without(lines, others []string) []string {
	left := slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
	slices.Sort(left)
	return slices.Compact(left)
}
