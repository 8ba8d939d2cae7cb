package text

import (
	"strings"
	"text/tabwriter"
)

// Table lays rows out in indented columns, a line each.
func Table(rows [][]string) string {
	var b strings.Builder
	columns := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = Line(cell)
		}
		_, _ = columns.Write([]byte("  " + strings.Join(cells, "\t") + "\n")) // a Builder cannot fail
	}
	_ = columns.Flush()
	return b.String()
}
