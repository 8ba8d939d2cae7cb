package page

import "slices"

// Block is one of Paragraph, Figures, Notes, Facts, Table, Listing and Charts.
type Block interface {
	template() string
	empty() bool
}

// Paragraph is running text.
type Paragraph string

// Figures are the headline numbers, set large.
type Figures []Figure

// Figure is a value with its unit, what it is, and a line of context.
type Figure struct{ Label, Value, Detail string }

// Notes are things that the reader should weigh before trusting the figures.
type Notes []string

// Facts are labelled values. Those with no value are left out.
type Facts []Fact

// Fact is one labelled value. Code sets it in a fixed-width font.
type Fact struct {
	Label, Value string
	Code         bool
}

// Table has one Cell in each row for each Column.
type Table struct {
	Caption string
	Columns []Column
	Rows    [][]Cell
}

// Column heads a column. Numeric ones align to the right and do not wrap.
type Column struct {
	Title   string
	Numeric bool
}

// Cell is an entry in a table.
type Cell struct {
	Text string
	Tone Tone
}

// Row makes a row of neutral cells.
func Row(texts ...string) []Cell {
	row := make([]Cell, len(texts))
	for i, text := range texts {
		row[i].Text = text
	}
	return row
}

// Numbers makes a table of figures from rows, the first of which has the titles.
func Numbers(caption string, rows [][]string) Table {
	table := Table{Caption: caption}
	for _, title := range rows[0] {
		table.Columns = append(table.Columns, Column{Title: title, Numeric: true})
	}
	for _, row := range rows[1:] {
		table.Rows = append(table.Rows, Row(row...))
	}
	return table
}

// Listing is the text of a file, with its line breaks.
type Listing struct{ Caption, Text string }

// Charts stand side by side where there is room.
type Charts []Chart

func (Paragraph) template() string { return "paragraph" }
func (Figures) template() string   { return "figures" }
func (Notes) template() string     { return "notes" }
func (Facts) template() string     { return "facts" }
func (Table) template() string     { return "table" }
func (Listing) template() string   { return "listing" }
func (Charts) template() string    { return "charts" }

func (p Paragraph) empty() bool { return p == "" }
func (f Figures) empty() bool   { return len(f) == 0 }
func (n Notes) empty() bool     { return len(n) == 0 }
func (t Table) empty() bool     { return len(t.Rows) == 0 }
func (l Listing) empty() bool   { return l.Text == "" }
func (c Charts) empty() bool    { return len(c) == 0 }
func (f Facts) empty() bool {
	return !slices.ContainsFunc(f, func(f Fact) bool { return f.Value != "" })
}
