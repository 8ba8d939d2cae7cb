package report

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/text"
)

// terminal lays out plain text within a width.
type terminal struct {
	out   io.Writer
	width int
}

func newTerminal(out io.Writer, width int) terminal {
	const usual, narrowest, widestReadable = 80, 40, 100
	if width <= 0 {
		width = usual
	}
	return terminal{out, min(max(width, narrowest), widestReadable)}
}

func columns(s string) int { return runewidth.StringWidth(s) }

func (t terminal) blank() { fmt.Fprintln(t.out) }

func (t terminal) heading(title string) { fmt.Fprintf(t.out, "\n%s\n", title) }

// wrap prints s after prefix, and indents further lines as far.
func (t terminal) wrap(prefix, s string) {
	for _, line := range breakLines(text.Line(s), t.width-columns(prefix)) {
		fmt.Fprintln(t.out, prefix+line)
		prefix = strings.Repeat(" ", columns(prefix))
	}
}

// breakLines breaks at spaces, and inside a word only if it fills a line. A path
// stays whole, so that it can be copied.
func breakLines(s string, width int) []string {
	var lines []string
	// A percent sign must not start a line.
	const joint = "\x00"
	for word := range strings.FieldsSeq(strings.ReplaceAll(s, " %", joint+"%")) {
		word = strings.ReplaceAll(word, joint, " ")
		if last := len(lines) - 1; last >= 0 && columns(lines[last])+1+columns(word) <= width {
			lines[last] += " " + word
		} else if strings.Count(word, string(filepath.Separator)) > 1 {
			lines = append(lines, word)
		} else {
			lines = append(lines, strings.Split(runewidth.Wrap(word, width), "\n")...)
		}
	}
	return lines
}

// table prints right-aligned columns under titles that wrap. Where the terminal
// is too narrow for that, each row becomes a sentence.
func (t terminal) table(table page.Table) {
	const gutter = 2
	widths := make([]int, len(table.Columns))
	titles := make([][]string, len(table.Columns))
	total, height := 0, 0
	for i, column := range table.Columns {
		for _, row := range table.Rows {
			widths[i] = max(widths[i], columns(row[i].Text))
		}
		for word := range strings.FieldsSeq(column.Title) {
			widths[i] = max(widths[i], columns(word))
		}
		for len(breakLines(column.Title, widths[i])) > 2 {
			widths[i]++
		}
		titles[i] = breakLines(column.Title, widths[i])
		total, height = total+gutter+widths[i], max(height, len(titles[i]))
	}
	if total > t.width {
		t.sentences(table)
		return
	}
	printRow := func(cell func(column int) string) {
		for i, width := range widths {
			fmt.Fprint(t.out, runewidth.FillLeft(cell(i), gutter+width))
		}
		t.blank()
	}
	for fromBottom := height; fromBottom > 0; fromBottom-- {
		printRow(func(i int) string {
			if line := len(titles[i]) - fromBottom; line >= 0 {
				return titles[i][line]
			}
			return ""
		})
	}
	for _, row := range table.Rows {
		printRow(func(i int) string { return row[i].Text })
	}
}

func (t terminal) sentences(table page.Table) {
	for _, row := range table.Rows {
		parts := make([]string, len(row))
		for i, cell := range row {
			parts[i] = table.Columns[i].Title + " " + cell.Text
		}
		t.wrap("  - ", strings.Join(parts, "; "))
	}
}
