package tomlfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Value is the value of a key, or an item of a list, and its place in the file.
type Value struct {
	file   *File
	parent *Value
	key    string
	item   int // counted from 1; 0 for the value of a key
	line   int

	kind  unstable.Kind
	raw   string
	items []*Value
	table *Table

	implied        bool // a table known only from a dotted key
	asked, entered bool
	failed         bool
}

// Present reports whether the file gives the value.
func (v *Value) Present() bool { return v.kind != unstable.Invalid }

// OK reports whether the value is present and has no problem so far.
func (v *Value) OK() bool { return v.Present() && !v.failed }

// Line returns the value's line, counted from 1.
func (v *Value) Line() int { return v.line }

// IsTable tells a table from other values, where a list may hold both.
func (v *Value) IsTable() bool { return v.kind == unstable.Table }

func (v *Value) path() string {
	var parts []string
	for ; v.parent != nil; v = v.parent {
		if v.item > 0 {
			parts = append(parts, fmt.Sprintf("[%d]", v.item))
		} else {
			parts = append(parts, "."+v.key)
		}
	}
	slices.Reverse(parts)
	return text.Line(strings.TrimPrefix(strings.Join(parts, ""), "."))
}

func (v *Value) makeTable() *Table {
	v.kind, v.table = unstable.Table, &Table{self: v, values: map[string]*Value{}}
	return v.table
}

func (v *Value) addItem(line int) *Value {
	item := &Value{file: v.file, parent: v, item: len(v.items) + 1, line: line}
	v.items = append(v.items, item)
	return item
}

// is reports whether v is of one of the kinds, and notes a problem if not.
func (v *Value) is(wanted string, kinds ...unstable.Kind) bool {
	found := v.raw
	switch {
	case slices.Contains(kinds, v.kind):
		return true
	case !v.Present():
		v.noteMissing("add it as " + wanted)
		return false
	case v.kind == unstable.String:
		found = strconv.Quote(v.raw)
	case v.kind == unstable.Table:
		found = "a table"
	case v.kind == unstable.Array:
		found = "a list"
	case v.kind == unstable.ArrayTable:
		found = "a list of [[tables]]"
	}
	v.Errorf("found %s; write it as %s", found, wanted)
	return false
}

// Table returns a table. If v is none, the result is empty and reports nothing more.
func (v *Value) Table() *Table {
	if !v.is(fmt.Sprintf("a table, under the heading [%s]", v.path()), unstable.Table) && v.table == nil {
		v.table = &Table{self: v, values: map[string]*Value{}}
	}
	if !v.entered {
		v.entered = true
		v.file.tables = append(v.file.tables, v.table)
	}
	return v.table
}

// List returns the items of a list or of an array of tables.
func (v *Value) List() []*Value {
	v.is("a list in [ ], with commas between the items", unstable.Array, unstable.ArrayTable)
	return v.items
}

// Text returns one line of text that is not blank, without the space around it.
func (v *Value) Text() string {
	if !v.is("text in quotes", unstable.String) {
		return ""
	}
	s := strings.TrimSpace(strings.ReplaceAll(v.raw, "\t", " "))
	switch {
	case s == "":
		v.Errorf("it is blank; fill it in")
	case text.Line(s) != s:
		v.Errorf(`%q holds a line break or a control code; remove it, or if this is a Windows path, write it in single quotes`, s)
		return ""
	}
	return s
}

// Scalar is Text that also takes a number, true or false without quotes.
func (v *Value) Scalar() string {
	if v.kind == unstable.Integer || v.kind == unstable.Float || v.kind == unstable.Bool {
		return v.raw
	}
	return v.Text()
}

// Bool returns true or false.
func (v *Value) Bool() bool {
	return v.is("true or false, without quotes", unstable.Bool) && v.raw == "true"
}

// NumberOrInf is Number for a key where inf has a meaning.
func (v *Value) NumberOrInf() float64 {
	if !v.is("a number", unstable.Integer, unstable.Float, unstable.String) {
		return 0
	}
	if v.kind == unstable.String {
		x, err := units.ParseNumber(v.raw)
		if err != nil {
			v.Errorf("%v", err)
		}
		return x
	}
	// Whole numbers may be in hex, octal or binary.
	if n, err := strconv.ParseInt(v.raw, 0, 64); err == nil {
		return float64(n)
	}
	x, err := strconv.ParseFloat(strings.ReplaceAll(v.raw, "_", ""), 64)
	if err != nil || math.IsNaN(x) {
		v.Errorf("%s is not a usable number; write one like 12 or 0.5", v.raw)
		return 0
	}
	return x
}

// Number returns a finite number. One in quotes may have a decimal comma.
func (v *Value) Number() float64 {
	x := v.NumberOrInf()
	if math.IsInf(x, 0) {
		v.Errorf("%s is not a usable number; write one like 12 or 0.5", v.raw)
		return 0
	}
	return x
}

// Int returns a whole number that fits in 32 bits.
func (v *Value) Int() int {
	switch x := v.Number(); {
	case x != math.Trunc(x):
		v.Errorf("%s is not a whole number; write one like 1 or 12", v.raw)
	case math.Abs(x) > math.MaxInt32:
		v.Errorf("%s is too large; the limit is %d", v.raw, math.MaxInt32)
	default:
		return int(x)
	}
	return 0
}
