package records

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/internal/text"
)

func (o Outcome) word() string { return strings.ToUpper(strings.ReplaceAll(string(o), "_", " ")) }

// figure shows so many significant digits, or a dash for no value.
func figure(v *float64, digits int) string {
	if finite(v) == nil {
		return "-"
	}
	return strconv.FormatFloat(*v, 'g', digits, 64)
}

// List lays records out a line each.
func List(found []Record) string {
	rows := [][]string{{"Started", "Serial", "ROM", "Try", "Outcome", "Cause"}}
	for _, r := range found {
		outcome := r.Outcome.word()
		if r.Simulated {
			outcome += " (simulated)"
		}
		rows = append(rows, []string{r.Started.Format("2006-01-02 15:04"), text.Line(r.Serial), text.Line(r.ROM), strconv.Itoa(r.Attempt), outcome, text.Line(r.Cause)})
	}
	return text.Table(rows)
}

// Text shows all of a record.
func (r *Record) Text() string {
	title := fmt.Sprintf("Attempt %d: %s", r.Attempt, r.Outcome.word())
	if r.Simulated {
		title += " (SIMULATED)"
	}
	var facts [][]string
	for _, fact := range [][2]string{
		{"Cause", r.Cause}, {"Reason", r.Reason}, {"Serial number", r.Serial}, {"ROM", r.ROM}, {"Lot", r.Lot},
		{"Started", r.Started.Format(time.DateTime + " -07:00")}, {"Took", fmt.Sprintf("%.1f s", r.Seconds)},
		{"Operator", r.Operator}, {"Station", r.Station}, {"Fixture", r.Fixture}, {"Recipe", r.Recipe}, {"Recipe hash", r.RecipeHash},
		{"EEPROM before", r.Before}, {"EEPROM after", r.After}, {"Tool", r.Tool}, {"Record", r.ID},
	} {
		if fact[1] != "" {
			facts = append(facts, []string{fact[0], text.Line(fact[1])})
		}
	}
	rows := [][]string{{"Measurement", "Value", "Low", "High", "Result"}}
	for _, m := range r.Measurements {
		rows = append(rows, []string{heading(m.Name, m.Unit), figure(&m.Value, 6), figure(m.Low, 6), figure(m.High, 6), m.result()})
	}
	return title + "\n" + text.Table(facts) + section("", rows)
}

func (m Measurement) result() string {
	if m.Passed {
		return "pass"
	}
	return "FAIL"
}

func heading(name, unit string) string {
	if unit != "" {
		name += " (" + unit + ")"
	}
	return text.Line(name)
}

// section is empty if rows holds only titles.
func section(title string, rows [][]string) string {
	if len(rows) < 2 {
		return ""
	}
	return "\n" + title + text.Table(rows)
}

// Text shows the summary in a terminal.
func (s *Summary) Text() string {
	if s.Attempts == 0 {
		return "No records match.\n"
	}
	var out string
	if s.Simulated {
		out = "SIMULATED: " + simulatedNote + "\n"
	}
	out += s.span() + "\n" + text.Table(s.yields()) + section("Attempts that did not pass\n", s.causeRows()) + section("Last verdict of each pack\n", s.spreadRows())
	for _, note := range s.notes() {
		out += "Note: " + note + "\n"
	}
	return out
}

const simulatedNote = "these packs are from the virtual rig."

func (s *Summary) span() string {
	const layout = "2006-01-02 15:04"
	return fmt.Sprintf("Attempts: %d, from %s to %s", s.Attempts, s.From.Format(layout), s.To.Format(layout))
}

func (s *Summary) yields() [][]string {
	row := func(label string, pct *float64, passed, of int) []string {
		value := "-"
		if pct != nil {
			value = fmt.Sprintf("%.1f %%", *pct)
		}
		return []string{label, value, fmt.Sprintf("%d of %d packs", passed, of)}
	}
	return [][]string{row("First-pass yield", s.FirstPassYieldPct, s.PassedFirst, s.NewPacks), row("Final yield", s.FinalYieldPct, s.Passed, s.Packs)}
}

func (s *Summary) causeRows() [][]string {
	rows := [][]string{{"Cause", "Outcome", "Attempts", "Of all"}}
	for _, c := range s.Causes {
		rows = append(rows, []string{text.Line(cmp.Or(c.Cause, "none given")), c.Outcome.word(), strconv.Itoa(c.Attempts), fmt.Sprintf("%.1f %%", 100*float64(c.Attempts)/float64(s.Attempts))})
	}
	return rows
}

func (s *Summary) spreadRows() [][]string {
	rows := [][]string{{"Measurement", "Packs", "Mean", "SD", "Min", "Max", "Low", "High", "Cpk"}}
	for _, m := range s.Spreads {
		rows = append(rows, []string{
			heading(m.Name, m.Unit), strconv.Itoa(m.Count), figure(&m.Mean, 5), figure(m.SD, 3), figure(&m.Min, 4), figure(&m.Max, 4), figure(m.Low, 4), figure(m.High, 4), figure(m.Cpk, 3),
		})
	}
	return rows
}

func (s *Summary) notes() (notes []string) {
	const enoughForCpk = 30
	few := false
	for _, m := range s.Spreads {
		few = few || m.Cpk != nil && m.Count < enoughForCpk
		if m.LimitsDiffer && m.Cpk != nil {
			notes = append(notes, text.Line(m.Name)+" has limits that differ between packs, so its Cpk is of each value's place between its own limits.")
		}
	}
	if few {
		notes = append(notes, fmt.Sprintf("Cpk from fewer than %d packs is only a rough guide.", enoughForCpk))
	}
	return notes
}
