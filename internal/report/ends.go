package report

import (
	"fmt"

	"github.com/gaugebench/gaugebench/internal/page"
)

// How many entries are kept at each end of a long list.
const (
	storedEnd   = 500
	pageEnd     = 100
	terminalEnd = 10
)

// ends keeps the first and the last entries of a list of any length.
type ends[T any] struct {
	first, last []T // the last are a ring
	count       int
}

func (e *ends[T]) add(entry T) {
	switch {
	case len(e.first) < storedEnd:
		e.first = append(e.first, entry)
	case len(e.last) < storedEnd:
		e.last = append(e.last, entry)
	default:
		e.last[e.count%storedEnd] = entry
	}
	e.count++
}

func (e *ends[T]) kept() []T {
	oldest := 0
	if len(e.last) == storedEnd {
		oldest = e.count % storedEnd
	}
	return append(append(append([]T{}, e.first...), e.last[oldest:]...), e.last[:oldest]...)
}

// tabulate gives a table a row for so many entries at each end of a list, and
// says in its caption what is left out. Before any cut, the list had total entries.
func tabulate[T any](table page.Table, list []T, total, end int, cells func(i int, entry *T) []page.Cell) page.Table {
	for i := range list {
		if i < end || i >= len(list)-end {
			table.Rows = append(table.Rows, cells(i, &list[i]))
		}
	}
	if total > len(table.Rows) {
		table.Caption = joinKnown(": ", table.Caption, fmt.Sprintf("the first %d and the last %[1]d of %d", end, total))
	}
	return table
}
