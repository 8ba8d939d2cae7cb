package tomlfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2/unstable"
)

// builder turns the parser's expressions into tables. The library's decoder
// would be shorter, but it keeps no line numbers.
type builder struct {
	file     *File
	parser   unstable.Parser
	newlines []int // offsets
	tables   int
	err      error
}

func (f *File) parse() error {
	source := straighten(f.Text)
	b := builder{file: f}
	for offset := range len(source) {
		if source[offset] == '\n' {
			b.newlines = append(b.newlines, offset)
		}
	}
	f.Table = (&Value{file: f}).makeTable()
	current := f.Table
	b.parser.Reset([]byte(source))
	for b.err == nil && b.parser.NextExpression() {
		if node := b.parser.Expression(); node.Kind == unstable.KeyValue {
			b.assign(current, node)
		} else {
			current = b.header(node)
		}
	}
	var syntax *unstable.ParserError
	if err := b.parser.Error(); errors.As(err, &syntax) {
		line := b.line(b.parser.Range(syntax.Highlight))
		return f.refuse(line, explainSyntax(strings.Split(source, "\n")[line-1], syntax.Message))
	} else if err != nil {
		return f.refuse(0, explainSyntax("", err.Error()))
	}
	return b.err
}

func (b *builder) line(r unstable.Range) int {
	before, _ := slices.BinarySearch(b.newlines, int(r.Offset))
	return before + 1
}

var keySeparators = strings.NewReplacer("-", "_", " ", "_")

// walk follows a dotted key from t, and returns the value of its last part,
// which is new if it is not yet Present, and the key's line.
func (b *builder) walk(t *Table, key unstable.Iterator) (v *Value, line int) {
	for key.Next() && (v == nil || b.err == nil) {
		if v != nil {
			t = b.enter(v, line)
		}
		line = b.line(key.Node().Raw)
		name := keySeparators.Replace(strings.ToLower(strings.TrimSpace(string(key.Node().Data))))
		if v = t.values[name]; v == nil {
			v = t.add(name, line)
			t.order = append(t.order, v)
		}
	}
	return v, line
}

// enter returns the table that a part of a dotted key stands for.
func (b *builder) enter(v *Value, line int) *Table {
	switch {
	case !v.Present():
		v.implied = true
		return b.newTable(v)
	case v.kind == unstable.Table:
		return v.table
	case v.kind == unstable.ArrayTable:
		return v.items[len(v.items)-1].table
	}
	return b.repeated(v, line)
}

// repeated ends the parse. The table it returns is a dead end.
func (b *builder) repeated(v *Value, line int) *Table {
	b.fail(line, "%s: given twice, first on line %d; keep one of them", v.path(), v.line)
	return (&Value{file: b.file}).makeTable()
}

func (b *builder) fail(line int, format string, a ...any) {
	if b.err == nil {
		b.err = b.file.refuse(line, fmt.Sprintf(format, a...))
	}
}

func (b *builder) newTable(v *Value) *Table {
	if b.tables++; b.tables > maxTables {
		b.fail(v.line, "there are more than %d tables, the limit; check that it is the right file", maxTables)
	}
	return v.makeTable()
}

func (b *builder) header(node *unstable.Node) *Table {
	v, line := b.walk(b.file.Table, node.Key())
	switch {
	case node.Kind == unstable.ArrayTable && (!v.Present() || v.kind == unstable.ArrayTable):
		v.kind = unstable.ArrayTable
		return b.newTable(v.addItem(line))
	case node.Kind == unstable.Table && !v.Present():
		return b.newTable(v)
	case node.Kind == unstable.Table && v.implied:
		v.implied, v.line = false, line
		return v.table
	}
	return b.repeated(v, line)
}

func (b *builder) assign(t *Table, node *unstable.Node) {
	v, line := b.walk(t, node.Key())
	if v.Present() {
		b.repeated(v, line)
		return
	}
	b.fill(v, node.Value())
}

func (b *builder) fill(v *Value, node *unstable.Node) {
	v.kind, v.raw = node.Kind, string(node.Data)
	children := node.Children()
	switch node.Kind {
	case unstable.String:
		if n := utf8.RuneCount(node.Data); n > maxCharacters {
			b.fail(v.line, "%s: it has %d characters, and the limit is %d; shorten it", v.path(), n, maxCharacters)
		}
	case unstable.InlineTable:
		t := b.newTable(v)
		for b.err == nil && children.Next() {
			b.assign(t, children.Node())
		}
	case unstable.Array:
		for b.err == nil && children.Next() {
			b.fill(v.addItem(b.startLine(children.Node(), v.line)), children.Node())
		}
	}
}

// startLine places an array, which the parser does not, by its first item.
func (b *builder) startLine(node *unstable.Node, otherwise int) int {
	if node.Kind == unstable.Array {
		if node = node.Child(); node == nil || node.Kind == unstable.Array {
			return otherwise
		}
	}
	return b.line(node.Raw)
}

var (
	assignedKey = regexp.MustCompile(`^\s*([\w.-]+)\s*=`)

	// syntaxHints are tried in order on the faulty line.
	syntaxHints = []struct {
		line *regexp.Regexp
		hint string
	}{
		{regexp.MustCompile("^\\s*```"), "remove the ``` lines that were copied with the text"},
		{regexp.MustCompile(`^[^#]*[“”„‘’]`), `use a pair of straight quotes, "like this"`},
		{regexp.MustCompile(`^[^#]*"[^"]*\\`), `write a Windows path in single quotes, or with / for \`},
		{regexp.MustCompile(`^[^"#']*("[^"]*"[^"#']*)*"[^"]*$`), "close the quotes"},
		{regexp.MustCompile(`^\s*(;|//)`), "start a comment with #"},
		{regexp.MustCompile(`=\s*(#|$)`), "put a value after the =, or remove the line"},
		{regexp.MustCompile(`=\s*[+-]?\d+,\d+\s*(#|$)`), "write the number with a decimal point and no thousands separator"},
		{regexp.MustCompile(`(?i)=\s*(true|false|yes|no|on|off)\s*(#|$)`), "write true or false, in lower case"},
		{regexp.MustCompile(`=\s*[+-]?(0\d+|\.\d+|\d+\.)\s*(#|$)`), "write the number like 5 or 0.5"},
		{regexp.MustCompile(`^[^="']*=\s*[^\s"'\[{]`), `put text, or a number with its unit, in quotes, like "24 mA"; put a list in [ ]`},
		{regexp.MustCompile(`=\s*\[|^\s*["'\d\]]`), "separate the items of a list with commas, put text in quotes, and end the list with ]"},
		{regexp.MustCompile(`^\s*\w+( +\w+)+\s*=`), "join the words of a key with _"},
	}
)

func explainSyntax(line, cause string) string {
	hint := "write key = value or [table] on each line, start comments with #, and close any list above with ]"
	for _, h := range syntaxHints {
		if h.line.MatchString(line) {
			hint = h.hint
			break
		}
	}
	message := fmt.Sprintf("not valid TOML (%s); %s", cause, hint)
	if m := assignedKey.FindStringSubmatch(line); m != nil {
		return m[1] + ": " + message
	}
	return message
}
