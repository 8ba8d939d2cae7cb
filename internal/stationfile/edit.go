package stationfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
)

var (
	header = regexp.MustCompile(`^\s*\[+\s*["']?([^\]"']*)`)
	// assignment has the groups: up to the value, the key, and the comment.
	assignment = regexp.MustCompile(`^(\s*["']?([\w-]+)["']?\s*=\s*)(?:"(?:\\.|[^"\\])*"|'[^']*'|[^\s#]+)(.*)$`)
)

// edited returns the file's text with the changes made.
func (d Draft) edited() (string, error) {
	before, err := parse(d.Path, []byte(d.text))
	if err != nil {
		return "", err
	}
	lines, wanted := strings.Split(strings.TrimRight(d.text, "\n"), "\n"), map[Key]string{}
	change := func(key Key, value string) {
		if wanted[key] = value; value != before.Get(key) {
			lines = set(lines, key, value)
		}
	}
	change(Name, d.Get(Name))
	change(Bus, d.Get(Bus))
	for _, role := range Roles {
		for _, name := range instrumentKeys {
			key, value := Key{role, name}, ""
			if slices.Contains(d.Keys(role), key) {
				value = d.Get(key)
			}
			if _, err := strconv.Atoi(value); err != nil && value != "" && (name == "baud" || name == "channel") {
				return "", fault.Inputf("the %s's %s is %q; give a whole number, or leave it empty", role, name, value)
			}
			change(key, value)
		}
		if start, _ := section(lines, role); start > 0 && d.Get(Key{role, "driver"}) == "" {
			lines = slices.Delete(lines, start-1, start)
		}
	}
	// Inline tables, dotted keys and long strings are beyond set, so its work is checked.
	text := strings.Join(lines, "\n") + "\n"
	after, err := parse(d.Path, []byte(text))
	for key, value := range wanted {
		if err != nil || after.Get(key) != value {
			return "", fault.Inputf("%s cannot be changed here; give each instrument a [table] with a line for each key, or use an editor", d.Path)
		}
	}
	return text, nil
}

// section finds the lines of a role's table, below its header. start is -1 if there is none.
func section(lines []string, role string) (start, end int) {
	if role != "" {
		start = -1
	}
	for i, line := range lines {
		m := header.FindStringSubmatch(line)
		switch {
		case m == nil:
		case start >= 0:
			return start, i
		case strings.EqualFold(strings.TrimSpace(m[1]), role):
			start = i + 1
		}
	}
	return start, len(lines)
}

// set replaces, adds or removes the line of a key.
func set(lines []string, key Key, value string) []string {
	literal := tomlfile.Quote(value)
	if key.Name == "baud" || key.Name == "channel" || key.Name == "four_wire" {
		literal = value
	}
	start, end := section(lines, key.Role)
	if start < 0 {
		return append(lines, "", "["+key.Role+"]", key.Name+" = "+literal)
	}
	place := start
	for i := start; i < end; i++ {
		m := assignment.FindStringSubmatch(lines[i])
		switch {
		case m == nil:
		case !strings.EqualFold(strings.ReplaceAll(m[2], "-", "_"), key.Name):
			place = i + 1
		case value == "":
			return slices.Delete(lines, i, i+1)
		default:
			lines[i] = m[1] + literal + m[3]
			return lines
		}
	}
	return slices.Insert(lines, place, key.Name+" = "+literal)
}
