package pages

import (
	"strconv"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/onewire/ds2436"
)

// Difference is one part of the memory that a write changes.
type Difference struct {
	Name string `json:"name"`
	From string `json:"from"`
	To   string `json:"to"`
}

// Diff lists what differs between two memories.
func Diff(from, to ds2436.Memory) []Difference {
	a, b := NewImage(from), NewImage(to)
	differences := []Difference{}
	for _, d := range []Difference{
		{"page 1", a.Page1Hex, b.Page1Hex},
		{"page 2", a.Page2Hex, b.Page2Hex},
		{"page 3", a.Page3Hex, b.Page3Hex},
		{"lock", LockState(from), LockState(to)},
		{"cycles", strconv.Itoa(from.Cycles), strconv.Itoa(to.Cycles)},
	} {
		if d.From != d.To {
			differences = append(differences, d)
		}
	}
	return differences
}

// LockState returns "locked" or "unlocked".
func LockState(m ds2436.Memory) string {
	if m.Locked {
		return "locked"
	}
	return "unlocked"
}

// DiffTable lays differences out with each new value under the old.
func DiffTable(differences []Difference) string {
	var rows [][]string
	for _, d := range differences {
		rows = append(rows, []string{d.Name, "now", d.From}, []string{"", "new", d.To})
	}
	return text.Table(rows)
}

// Size returns how many bytes a page holds, or an error if there is no such page.
func Size(number int) (int, error) {
	if size := len(new(ds2436.Memory).Page(number)); size > 0 {
		return size, nil
	}
	return 0, fault.Inputf("a DS2436 has no page %d; choose 1, 2 or 3", number)
}
