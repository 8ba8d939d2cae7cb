package report

import (
	"fmt"
	"io"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/text"
)

// Text prints the report for a terminal so many columns wide; 0 means 80. Only
// paths may run over, so that they can be copied whole.
func (r *Report) Text(w io.Writer, width int) {
	s := &r.Summary
	t := newTerminal(w, width)
	if banner := r.banner(); banner.Word != "" {
		t.wrap("", banner.Word+": "+banner.Text)
		t.blank()
	}
	verdict := r.verdict()
	t.wrap("", joinKnown(": ", s.Name, verdict.Word))
	t.wrap("  ", verdict.Reason)
	t.wrap("  ", joinKnown(", ", string(s.Cell), string(s.ROM), r.started()))

	if table := r.dischargeTable(); table.Rows != nil {
		t.heading("Discharges")
		t.table(table)
	}
	for _, i := range r.inFull() {
		t.heading(r.heading(i))
		t.figures(s.Discharges[i].headlines())
		if table := s.Discharges[i].checkpointTable(); table.Rows != nil {
			t.blank()
			t.table(table)
		}
	}
	if len(r.curves) > 0 {
		t.blank()
		t.wrap("  ", signMeaning)
	}
	if len(s.Checks) > 0 {
		t.heading("Checks")
	}
	for _, c := range s.Checks {
		t.wrap("  "+result(c).Text+"  ", fmt.Sprintf("%s: %s, expected %s", c.Name, c.Measured, c.Expected))
	}
	if len(s.Notes) > 0 {
		t.heading("Notes")
	}
	for _, note := range s.Notes {
		t.wrap("  - ", note)
	}
	t.blank()
	fmt.Fprintf(w, "Log     %s\nReport  %s\n", text.Line(s.Log), text.Line(s.Report))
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
