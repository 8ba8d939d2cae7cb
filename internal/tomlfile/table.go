package tomlfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/text"
)

// Table is a set of keys: the top level, a [table], or an item of a list.
type Table struct {
	self   *Value
	values map[string]*Value
	order  []*Value // those in the file
	known  []string // those asked for
}

// Get returns the value of a key and makes the key a known one. The value's
// getters report it if it is missing, so test Present first if it is optional.
func (t *Table) Get(key string) *Value {
	v := t.values[key]
	if v == nil {
		v = t.add(key, t.self.line)
		// A table that is itself missing or wrong has been reported once already.
		v.failed = t.self.failed
	}
	if !v.asked {
		v.asked = true
		t.known = append(t.known, key)
	}
	return v
}

// Has reports whether the file gives a key, without making it a known one.
func (t *Table) Has(key string) bool { return t.values[key] != nil && t.values[key].Present() }

func (t *Table) add(key string, line int) *Value {
	t.values[key] = &Value{file: t.self.file, parent: t.self, key: key, line: line}
	return t.values[key]
}

// adviseOn says what to do about an unknown key, and returns the value that it
// was probably meant to be, if any.
func (t *Table) adviseOn(unknown *Value) (advice string, meant *Value) {
	root := t.self.file.Table
	if t != root && root.lacks(unknown.key) {
		return "it belongs to the top level, so move it above the first [table]", root.values[unknown.key]
	}
	absent := slices.DeleteFunc(slices.Clone(t.known), t.Has)
	if near, ok := text.Nearest(unknown.key, absent); ok {
		return fmt.Sprintf("did you mean %s?", near), t.values[near]
	}
	for _, other := range t.self.file.tables {
		if other.lacks(unknown.key) {
			return fmt.Sprintf("it belongs under [%s]", other.self.path()), other.values[unknown.key]
		}
	}
	if near, ok := text.Nearest(unknown.key, t.known); ok {
		return fmt.Sprintf("remove it, or use it in place of %s", near), nil
	}
	return "remove it, or use one of " + strings.Join(t.known, ", "), nil
}

func (t *Table) lacks(key string) bool { return t.values[key] != nil && !t.Has(key) }
