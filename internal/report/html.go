package report

import (
	"strings"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
)

// WriteHTML saves the report as one file, and records path in Summary.Report.
func (r *Report) WriteHTML(path string) error {
	if err := r.page().Save(path); err != nil {
		return err
	}
	r.Summary.Report = path
	return nil
}

func (r *Report) page() *page.Page {
	s := &r.Summary
	p := &page.Page{
		Title:    s.Name,
		Subtitle: joinKnown(" · ", string(s.Cell), string(s.ROM), r.started()),
		Banner:   r.banner(),
		Verdict:  r.verdict(),
		Footer:   joinKnown(" ", "Run with gaugebench", r.manifest.Tool) + ". The readings are in " + runlog.LogFile + " in the run's folder.",
	}
	single := len(s.Discharges) == 1
	if single {
		p.Add("", s.Discharges[0].headlines())
	}
	p.Add(promiseTitle, s.figures())
	p.Add("Discharges", r.dischargeTable(pageEnd))
	p.Add(modelTitle, r.modelTable(pageEnd))
	p.Add("Checks", r.checkTable(pageEnd))
	p.Add("Notes", page.Notes(s.Notes))
	p.Add("Gaps", r.gapTable())
	p.Add("Cycles", r.fadeCharts(), r.cycleTable(pageEnd))
	for _, i := range r.inFull() {
		d, c := &s.Discharges[i], r.curves[i]
		var tables []page.Block
		for _, table := range d.checkpointTables() {
			tables = append(tables, table)
		}
		switch {
		case c == nil:
		case single:
			p.Add("Gauge accuracy", append([]page.Block{r.dischargeCharts(i)}, tables...)...)
		default:
			p.Add(r.heading(i), append([]page.Block{d.headlines(), r.dischargeCharts(i)}, tables...)...)
		}
	}
	p.Add("The whole run", r.overviewCharts())
	p.Add("What the gauge did", r.gaugeCharts(), r.jumpTable(pageEnd), r.flagTable())
	p.Add("Steps", r.stepTable())
	p.Add("What was run", r.facts(), page.Listing{Caption: "Script", Text: r.manifest.Script})
	return p
}

func joinKnown(separator string, parts ...string) string {
	var kept []string
	for _, part := range parts {
		if part != "" {
			kept = append(kept, part)
		}
	}
	return strings.Join(kept, separator)
}

func (r *Report) facts() page.Facts {
	m := &r.manifest
	shunt := ""
	if m.SenseOhms > 0 {
		shunt = units.FormatResistance(units.FromOhms(m.SenseOhms))
	}
	facts := page.Facts{
		{Label: "Started", Value: r.started()},
		{Label: "Lasted", Value: duration(r.Summary.Seconds)},
		{Label: "Replayed log", Value: m.SourceLog, Code: true},
		{Label: "Cell", Value: m.Cell},
		{Label: "Lifetime model", Value: m.ModelName, Code: true},
		{Label: "Sense resistor", Value: shunt},
		{Label: "ROM", Value: m.ROM, Code: true},
		{Label: "EEPROM 60–7C", Value: spacedBytes(m.EEPROM), Code: true},
		{Label: "Station", Value: m.Station},
		{Label: "Bus", Value: m.Bus, Code: true},
	}
	for _, instrument := range m.Instruments {
		facts = append(facts, page.Fact{Label: "Instrument: " + instrument.Role, Value: instrument.Identity})
	}
	return append(facts, page.Fact{Label: "Current measured by", Value: m.Reference})
}

func spacedBytes(hex string) string {
	var out []rune
	for i, digit := range []rune(hex) {
		if i > 0 && i%2 == 0 {
			out = append(out, ' ')
		}
		out = append(out, digit)
	}
	return string(out)
}
