package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/text"
)

// Text prints the report for a terminal so many columns wide; 0 means 80. Only
// paths may run over, so that they can be copied whole.
func (r *Report) Text(w io.Writer, width int) {
	s := &r.Summary
	t := newTerminal(w, width)
	t.banner(r.banner())
	verdict := r.verdict()
	t.wrap("", joinKnown(": ", s.Name, verdict.Word))
	t.wrap("  ", verdict.Reason)
	t.wrap("  ", joinKnown(", ", string(s.Cell), string(s.ROM), r.started()))

	t.section("Discharges", r.dischargeTable(terminalEnd))
	t.section(modelTitle, r.modelTable(terminalEnd))
	t.section("Cycles", r.cycleTable(terminalEnd))
	const mostInFull = 3
	shown := r.inFull()
	if len(s.Discharges) > mostInFull && len(shown) > 2 {
		shown = []int{shown[0], shown[len(shown)-1]}
	}
	for _, i := range shown {
		t.heading(r.heading(i))
		t.figures(s.Discharges[i].headlines())
		for _, table := range s.Discharges[i].checkpointTables() {
			if table.Rows != nil {
				t.blank()
				t.table(table)
			}
		}
	}
	if len(r.curves) > 0 {
		t.blank()
		t.wrap("  ", signMeaning)
	}
	if figures := s.figures(); figures != nil {
		t.heading(promiseTitle)
		t.figures(figures)
	}
	t.section("", r.jumpTable(terminalEnd))
	if len(s.Flags) > 0 {
		t.blank()
		t.wrap("Flags seen: ", strings.Join(s.Flags, ", "))
	}
	checks := r.checkTable(terminalEnd)
	t.title("Checks", checks)
	for _, c := range checks.Rows {
		t.wrap("  "+c[0].Text+"  ", fmt.Sprintf("%s: %s, expected %s", c[1].Text, c[3].Text, c[2].Text))
	}
	t.notes(s.Notes)
	t.blank()
	fmt.Fprintf(w, "Log     %s\nReport  %s\n", text.Line(s.Log), text.Line(s.Report))
}

func (t terminal) banner(b page.Banner) {
	if b.Word != "" {
		t.wrap("", b.Word+": "+b.Text)
		t.blank()
	}
}

func (t terminal) title(title string, table page.Table) {
	if table.Rows != nil {
		t.blank()
		t.wrap("", joinKnown(": ", title, table.Caption))
	}
}

func (t terminal) section(title string, table page.Table) {
	if t.title(title, table); table.Rows != nil {
		t.table(table)
	}
}

func (t terminal) notes(notes []string) {
	if len(notes) > 0 {
		t.heading("Notes")
	}
	for _, note := range notes {
		t.wrap("  - ", note)
	}
}

func (t terminal) figures(figures page.Figures) {
	labels := 0
	for _, f := range figures {
		labels = max(labels, columns(f.Label))
	}
	for _, f := range figures {
		t.wrap(fmt.Sprintf("  %-*s  ", labels, f.Label), f.Value+" ("+f.Detail+")")
	}
}
