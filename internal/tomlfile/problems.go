package tomlfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
)

// mostShown keeps the messages about one file within a screen or two.
const mostShown = 20

type problem struct {
	line    int    // 0 for the file as a whole
	value   *Value // nil likewise
	message string
}

// Errorf notes a problem with v, as "cause; remedy". Only the first is kept, so
// a check on the zero from a failed getter adds nothing.
func (v *Value) Errorf(format string, a ...any) {
	if !v.failed {
		v.failed = true
		v.file.problems = append(v.file.problems, problem{v.line, v, fmt.Sprintf(format, a...)})
	}
}

// Warnf notes something about v that does not stop the file from being used.
func (v *Value) Warnf(format string, a ...any) {
	v.file.warnings = append(v.file.warnings, problem{v.line, v, fmt.Sprintf(format, a...)})
}

func (v *Value) noteMissing(remedy string) { v.Errorf("missing; %s", remedy) }

// Warnings returns what Warnf noted, and any doubt about the file's encoding.
func (f *File) Warnings() []string { return f.list(slices.Clone(f.warnings), 0) }

// Err returns the problems noted so far and the keys that were never asked for,
// one to a line, or nil if there are none.
func (f *File) Err() error {
	var unknown []problem
	var unlisted int
	explained := map[*Value]bool{}
	for _, t := range f.tables {
		for _, v := range t.order {
			switch {
			case v.asked:
			case len(unknown) == mostShown:
				unlisted++
			default:
				advice, meant := t.adviseOn(v)
				explained[meant] = true
				unknown = append(unknown, problem{v.line, v, "unknown key; " + advice})
			}
		}
	}
	// A misspelt key is one mistake, not an unknown key and a missing one.
	noted := slices.DeleteFunc(slices.Clone(f.problems), func(p problem) bool { return explained[p.value] })
	noted = append(noted, unknown...)
	for i := range noted {
		noted[i] = f.blameEncoding(noted[i])
	}
	if lines := f.list(noted, unlisted); lines != nil {
		return fault.Inputf("%s", strings.Join(lines, "\n"))
	}
	return nil
}

// blameEncoding adds the likely cause to an error on a line in an unknown code page.
func (f *File) blameEncoding(p problem) problem {
	if f.guessed[p.line] {
		p.message += " (this line is not UTF-8 and may have been misread: first save the file as UTF-8)"
	}
	return p
}

func (f *File) list(problems []problem, unlisted int) []string {
	slices.SortStableFunc(problems, func(a, b problem) int { return cmp.Compare(a.line, b.line) })
	var lines []string
	for _, p := range problems[:min(len(problems), mostShown)] {
		lines = append(lines, f.show(p))
	}
	if more := len(problems) + unlisted - len(lines); more > 0 {
		lines = append(lines, f.show(problem{message: fmt.Sprintf("and %d more", more)}))
	}
	return lines
}

func (f *File) show(p problem) string {
	place := f.Name
	if p.line > 0 {
		place += fmt.Sprintf(":%d", p.line)
	}
	if p.value != nil {
		place += ": " + shorten(p.value.path())
	}
	// A message has several lines when it passes on the errors of another file.
	lines := strings.Split(text.Block(p.message), "\n")
	for i := range lines {
		lines[i] = shorten(lines[i])
	}
	return text.Line(place) + ": " + strings.Join(lines, "\n")
}

// shorten cuts the middle from a message that quotes a very long value.
func shorten(s string) string {
	const kept = 300
	if runes := []rune(s); len(runes) > 2*kept {
		return string(runes[:kept]) + "…" + string(runes[len(runes)-kept:])
	}
	return s
}
