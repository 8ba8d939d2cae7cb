package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// user runs commands with a data folder of its own.
type user struct {
	t    *testing.T
	data string
}

func newUser(t *testing.T) user { return user{t, t.TempDir()} }

// output is what a command printed.
type output struct {
	t              *testing.T
	stdout, stderr string
}

// run requires an exit status.
func (u user) run(status int, args ...string) output {
	u.t.Helper()
	var stdout, stderr strings.Builder
	got := execute(u.t.Context(), append(args, "--data", u.data), strings.NewReader(""), &stdout, &stderr)
	if got != status {
		u.t.Fatalf("%v: status %d, want %d\n%s%s", args, got, status, &stdout, &stderr)
	}
	return output{u.t, stdout.String(), stderr.String()}
}

func (u user) json(status int, args ...string) output {
	u.t.Helper()
	return u.run(status, append(args, "--json")...)
}

// file saves a file outside the data folder.
func (u user) file(name, content string) string {
	u.t.Helper()
	path := filepath.Join(u.t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		u.t.Fatal(err)
	}
	return path
}

func (o output) says(parts ...string) output {
	o.t.Helper()
	all := strings.Join(strings.Fields(o.stdout+o.stderr), " ")
	for _, part := range parts {
		if !strings.Contains(all, part) {
			o.t.Errorf("no %q in:\n%s%s", part, o.stdout, o.stderr)
		}
	}
	return o
}

// get follows a path such as "devices.0.rom" into the JSON.
func (o output) get(path string) any {
	o.t.Helper()
	var v any
	if err := json.Unmarshal([]byte(o.stdout), &v); err != nil {
		o.t.Fatalf("%v in %s", err, o.stdout)
	}
	for key := range strings.SplitSeq(path, ".") {
		found := false
		switch node := v.(type) {
		case map[string]any:
			v, found = node[key]
		case []any:
			if i, err := strconv.Atoi(key); err == nil && i < len(node) {
				v, found = node[i], true
			}
		}
		if !found {
			o.t.Fatalf("no %s in %s", path, o.stdout)
		}
	}
	return v
}

func (o output) text(path string) string {
	o.t.Helper()
	s, _ := o.get(path).(string)
	return s
}

func (o output) is(path string, want any) output {
	o.t.Helper()
	if got := o.get(path); got != want {
		o.t.Errorf("%s is %v, want %v", path, got, want)
	}
	return o
}

func (o output) near(path string, want, within float64) output {
	o.t.Helper()
	if got, ok := o.get(path).(float64); !ok || math.Abs(got-want) > within {
		o.t.Errorf("%s is %v, want %v ± %v", path, o.get(path), want, within)
	}
	return o
}
